//! Packs the crates that a guarded build needs into the executable, so that `scan` works with no
//! checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const CRATES: [&str; 4] = ["ofp-core", "ofp-macros", "ofp-runtime", "ofp-syntax"];
/// The modules of `ofp-core` that only the tool compiles.
const TOOL_ONLY: [&str; 2] = ["ofp-core/src/catalogue", "ofp-core/src/engine"];

fn gather(root: &Path, name: String, files: &mut Vec<String>) -> io::Result<()> {
    let path = root.join(&name);
    if path.is_file() {
        files.push(name);
    } else if path.is_dir() && !TOOL_ONLY.contains(&name.as_str()) {
        for entry in fs::read_dir(path)? {
            let inner = entry?.file_name().to_string_lossy().into_owned();
            if !inner.starts_with('.') {
                gather(root, format!("{name}/{inner}"), files)?;
            }
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let directory = |name| PathBuf::from(env::var_os(name).expect("cargo sets it"));
    let root = directory("CARGO_MANIFEST_DIR").join("..");
    let mut files = Vec::new();
    // A package from a registry has no neighbours. `scan` then takes them from that registry.
    if CRATES.iter().all(|name| root.join(name).is_dir()) {
        files.push("Cargo.toml".into());
        for name in CRATES {
            for part in ["Cargo.toml", "build.rs", "src"] {
                gather(&root, format!("{name}/{part}"), &mut files)?;
            }
        }
    }
    files.sort();
    // A new module is named in a file that is already listed, so watching these is enough.
    println!("cargo::rerun-if-changed=build.rs");
    let mut list = String::new();
    for name in files {
        println!("cargo::rerun-if-changed=../{name}");
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../{name}\")");
        list += &format!("({name:?}, include_str!({path})),\n");
    }
    fs::write(
        directory("OUT_DIR").join("runtime.rs"),
        format!("&[{list}]"),
    )
}
