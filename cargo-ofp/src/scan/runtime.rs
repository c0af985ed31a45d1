//! The runtime that the guarded copy depends on.

use std::path::{Path, PathBuf};

use toml_edit::{Array, DocumentMut, InlineTable, Item, value};

use crate::scratch::manifest::dependency_tables;

const RUNTIME: &str = "ofp-runtime";

/// The files of the runtime's crates, by path; empty if the tool was built from a registry.
const PACKED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The runtime's crates as a workspace of their own, without their tests and benchmarks.
pub fn files() -> impl Iterator<Item = (PathBuf, String)> {
    PACKED.iter().map(|&(name, text)| {
        let text = match text.parse::<DocumentMut>() {
            Ok(mut manifest) if name.ends_with("Cargo.toml") => {
                manifest.retain(|key, _| !["bench", "test", "dev-dependencies"].contains(&key));
                if let Some(workspace) = manifest.get_mut("workspace") {
                    workspace["members"] = value(Array::from_iter(["ofp-*"]));
                }
                manifest.to_string()
            }
            _ => text.into(),
        };
        (name.into(), text)
    })
}

/// Has the tool's runtime, whose [`files`] are in `folder`, stand in for the user's, since the
/// records must be in the tool's format. A package that `is_scanned` gains it.
pub fn depend(manifest: &mut DocumentMut, folder: &Path, is_scanned: bool) {
    let source = || {
        InlineTable::from_iter([match PACKED {
            [] => ("version", concat!("=", env!("CARGO_PKG_VERSION")).into()),
            _ => ("path", folder.join(RUNTIME).display().to_string()),
        }])
    };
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
        let mut dependency = source();
        dependency.insert("features", Array::from_iter(["record"]).into());
        let table = manifest.entry("dependencies").or_insert(toml_edit::table());
        table[RUNTIME] = value(dependency);
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_tools_runtime_stands_in_for_the_users() {
        let text = "[dev-dependencies]\nofp-runtime = '0.1'\n";
        let mut manifest: DocumentMut = text.parse().unwrap();
        depend(&mut manifest, "/runtime".as_ref(), false);
        let path = &manifest["dev-dependencies"][RUNTIME]["path"];
        assert_eq!(path.as_str(), Some("/runtime/ofp-runtime"));
        assert!(!manifest.contains_key("dependencies"));
    }
}
