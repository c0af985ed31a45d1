//! The runtime that the guarded copy depends on.
//!
//! It is compiled apart from the user's dependencies, and kept in a cache. What the copy gains is a
//! stand-in: a package of the same name, with no dependencies, that re-exports the compiled crate.

mod build;
mod cache;

use std::path::{Path, PathBuf};

use anyhow::Result;
use toml_edit::{DocumentMut, InlineTable, Item, value};

use crate::scratch::Scratch;
use crate::scratch::manifest::dependency_tables;
use crate::scratch::tree::{self, Content};
use crate::toolchain::Toolchain;

const RUNTIME: &str = "ofp-runtime";
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The runtime is compiled for each panic strategy, since it has `std` only where panics unwind.
const STRATEGIES: [&str; 2] = ["unwind", "abort"];

/// The crate that re-exports the runtime for one strategy. The compiler finds it by this name.
fn facade(strategy: &str) -> String {
    format!("ofp_runtime_{strategy}")
}

fn stand_in(scratch: &Scratch<'_>) -> PathBuf {
    scratch.folder.join("runtime")
}

/// Writes the stand-in for a copy, having compiled the runtime if the cache lacks it.
pub fn provide(scratch: &Scratch<'_>, toolchain: &Toolchain, is_offline: bool) -> Result<()> {
    let (mut arms, mut library) = (String::new(), String::from("#![no_std]\n"));
    for (target, flags) in &toolchain.targets {
        let recipe = build::Recipe {
            toolchain,
            target,
            flags,
            is_offline: is_offline || toolchain.is_offline,
        };
        let folder = cache::get(&recipe, &scratch.folder.with_file_name("cache"))?;
        arms += &format!("{target:?} => {folder:?},\n");
        // Cargo does not watch the cache, and must build again with a runtime that was.
        library += &format!("// {:?}\n", folder.metadata()?.modified().ok());
    }
    for strategy in STRATEGIES {
        let (cfg, name) = (format!("#[cfg(panic = {strategy:?})]"), facade(strategy));
        library += &format!("{cfg} extern crate {name};\n{cfg} pub use {name}::*;\n");
    }
    // Cargo gives the search path to every crate that depends on this one, and to doc tests.
    let script = format!(
        "fn main() {{\n\
         let folder = match &*std::env::var(\"TARGET\").unwrap() {{\n{arms}_ => {fallback} }};\n\
         println!(\"cargo:rustc-link-search={{folder}}\\ncargo:rerun-if-changed=build.rs\");\n}}\n",
        fallback = "panic!(\"name the target in CARGO_BUILD_TARGET, so that OFP knows of it\")",
    );
    let manifest = format!(
        "[package]\nname = '{RUNTIME}'\nversion = '{VERSION}'\nedition = '2021'\n\
         [lib]\npath = 'lib.rs'\n[features]\nrecord = []\n[workspace]\n"
    );
    let files = [
        ("Cargo.toml", manifest),
        ("build.rs", script),
        ("lib.rs", library),
    ];
    let files = files.map(|(name, text)| (name.into(), Content::Text(text)));
    let written = tree::mirror(&files.into(), &stand_in(scratch), Path::new(""));
    written.map(drop).map_err(|error| scratch.failure(error))
}

/// Has the stand-in replace any runtime of the user's, since the records must be in the tool's
/// format. A package that `is_scanned` gains it.
pub fn depend(manifest: &mut DocumentMut, scratch: &Scratch<'_>, is_scanned: bool) {
    let source = || InlineTable::from_iter([("path", stand_in(scratch).display().to_string())]);
    for table in dependency_tables(manifest) {
        let own = table.get_mut(RUNTIME);
        if let Some(dependency) = own.filter(|own| own.get("workspace").is_none()) {
            let mut source = source();
            if let Some(optional) = dependency.get("optional").and_then(Item::as_bool) {
                source.insert("optional", optional.into());
            }
            *dependency = value(source);
        }
    }
    if is_scanned {
        let table = manifest.entry("dependencies").or_insert(toml_edit::table());
        table[RUNTIME] = value(source());
    }
}
