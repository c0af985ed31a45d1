//! The manifests of the scratch copy, and the runtime that they depend on.

use std::path::{Component, Path, PathBuf};

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, TableLike, value};

const RUNTIME: &str = "ofp-runtime";
const DEPENDENCIES: [&str; 5] = [
    "dependencies",
    "dev-dependencies",
    "build-dependencies",
    "dev_dependencies",
    "build_dependencies",
];

/// The files of the runtime's crates, by path; empty if the tool was built from a registry.
const PACKED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The runtime's crates as a workspace of their own, without their tests and benchmarks.
pub fn runtime_files() -> impl Iterator<Item = (PathBuf, String)> {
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

/// How the manifests of one workspace change in its copy.
pub struct Rewriter<'a> {
    /// The user's workspace.
    pub root: &'a Path,
    /// Where [`runtime_files`] are.
    pub runtime: &'a Path,
}

impl Rewriter<'_> {
    /// The copy of the manifest in `directory`; `None` if it is not TOML, as a template is not.
    pub fn rewrite(&self, directory: &Path, text: &str, is_scanned: bool) -> Option<String> {
        let mut manifest: DocumentMut = text.parse().ok()?;
        for table in dependency_tables(manifest.as_table_mut()) {
            for (name, dependency) in table.iter_mut() {
                self.redirect(directory, name.get(), dependency);
            }
        }
        if is_scanned {
            let mut dependency = self.source();
            dependency.insert("features", Array::from_iter(["record"]).into());
            let table = manifest.entry("dependencies").or_insert(toml_edit::table());
            table[RUNTIME] = value(dependency);
        }
        // The copy may lie inside the original, which cargo would take for its workspace.
        if directory == self.root {
            manifest.entry("workspace").or_insert(toml_edit::table());
        }
        Some(manifest.to_string())
    }

    fn source(&self) -> InlineTable {
        InlineTable::from_iter([match PACKED {
            [] => ("version", concat!("=", env!("CARGO_PKG_VERSION")).into()),
            _ => ("path", self.runtime.join(RUNTIME).display().to_string()),
        }])
    }

    /// Makes a path that leaves the workspace absolute, and has the tool's runtime stand in for
    /// the user's, since the records must be in the tool's format.
    fn redirect(&self, directory: &Path, name: &str, dependency: &mut Item) {
        if name == RUNTIME && dependency.get("workspace").is_none() {
            let mut source = self.source();
            if let Some(optional) = dependency.get("optional").and_then(Item::as_bool) {
                source.insert("optional", optional.into());
            }
            *dependency = value(source);
        } else if let Some(path) = dependency.get("path").and_then(Item::as_str) {
            let whole = normal(&directory.join(path));
            let inside = directory.strip_prefix(self.root).unwrap_or(directory);
            if normal(&inside.join(path)).starts_with("..") {
                dependency["path"] = value(whole.display().to_string());
            }
        }
    }
}

/// Resolves `..` as cargo does, without looking at the disk.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && normal.file_name().is_some() {
            normal.pop();
        } else {
            normal.push(part);
        }
    }
    normal
}

fn dependency_tables(manifest: &mut Table) -> Vec<&mut dyn TableLike> {
    fn inside(table: &mut dyn TableLike) -> impl Iterator<Item = (String, &mut dyn TableLike)> {
        let items = table.iter_mut();
        items.filter_map(|(key, item)| Some((key.get().into(), item.as_table_like_mut()?)))
    }
    fn listed(table: &mut dyn TableLike) -> impl Iterator<Item = &mut dyn TableLike> {
        inside(table).filter_map(|(key, table)| DEPENDENCIES.contains(&&*key).then_some(table))
    }
    let mut tables = Vec::new();
    for (key, table) in inside(manifest) {
        match key.as_str() {
            "workspace" => tables.extend(listed(table)),
            "target" => tables.extend(inside(table).flat_map(|(_, target)| listed(target))),
            "patch" => tables.extend(inside(table).map(|(_, registry)| registry)),
            key if key == "replace" || DEPENDENCIES.contains(&key) => tables.push(table),
            _ => {}
        }
    }
    tables
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_paths_that_leave_the_workspace_change() {
        let rewriter = Rewriter {
            root: "/w/root".as_ref(),
            runtime: "/runtime".as_ref(),
        };
        let text = "[dependencies]\nnear = { path = '../near' }\nofp-runtime = '0.1'\n\
                    [target.'cfg(unix)'.dev-dependencies.far]\npath = '../../far'\n";
        let copy = rewriter.rewrite("/w/root/member".as_ref(), text, false);
        let copy: DocumentMut = copy.unwrap().parse().unwrap();
        let far = &copy["target"]["cfg(unix)"]["dev-dependencies"]["far"];
        let own = &copy["dependencies"];
        let paths = [&own["near"], far, &own[RUNTIME]].map(|d| d["path"].as_str().unwrap());
        assert_eq!(paths, ["../near", "/w/far", "/runtime/ofp-runtime"]);
        assert!(!copy.contains_key("workspace"));
    }
}
