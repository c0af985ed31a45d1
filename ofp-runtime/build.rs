//! Tells the recorder where cargo builds, since a doc test runs from a temporary directory.

use std::env;

fn main() {
    for (variable, name) in [("OUT_DIR", "OFP_OUT_DIR"), ("TARGET", "OFP_TRIPLE")] {
        println!(
            "cargo::rustc-env={name}={}",
            env::var(variable).unwrap_or_default()
        );
    }
    println!("cargo::rerun-if-changed=build.rs");
}
