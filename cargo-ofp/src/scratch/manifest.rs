//! Makes the manifests of a copy mean what the originals do.

use std::fs;
use std::path::{Component, Path, PathBuf};

use toml_edit::{Array, DocumentMut, Item, Table, TableLike, value};

use super::Scratch;
use super::tree::{Content, Tree};
use crate::workspace::real_path;

const MANIFEST: &str = "Cargo.toml";
const DEPENDENCIES: [&str; 5] = [
    "dependencies",
    "dev-dependencies",
    "build-dependencies",
    "dev_dependencies",
    "build_dependencies",
];

/// Rewrites each manifest of the tree, and lets `edit` see it, with its path, and change it more.
/// If the copy `is_surrounded` by links, a relative path works as it is.
pub fn adapt(
    scratch: &Scratch<'_>,
    tree: &mut Tree,
    is_surrounded: bool,
    mut edit: impl FnMut(&Path, &mut DocumentMut),
) {
    let root = &scratch.workspace.root;
    let manifests = tree.keys().filter(|path| path.ends_with(MANIFEST));
    let packages = Vec::from_iter(manifests.filter_map(|path| Some(path.parent()?.to_owned())));
    let layout = Layout {
        root,
        packages: &packages,
        is_surrounded,
        inward: &|path| scratch.inward(path),
    };
    for directory in &packages {
        let path = directory.join(MANIFEST);
        // A template is not TOML.
        let text = fs::read_to_string(&path).ok();
        let Some(mut manifest) = text.and_then(|text| text.parse::<DocumentMut>().ok()) else {
            continue;
        };
        let before = manifest.to_string();
        layout.rewrite(directory, &mut manifest);
        edit(&path, &mut manifest);
        let after = manifest.to_string();
        tree.extend((after != before).then_some((path, Content::Text(after))));
    }
}

/// What a copy holds, by the user's paths.
struct Layout<'a> {
    root: &'a Path,
    /// Each folder with a manifest.
    packages: &'a [PathBuf],
    is_surrounded: bool,
    inward: &'a dyn Fn(&Path) -> PathBuf,
}

impl Layout<'_> {
    fn rewrite(&self, directory: &Path, manifest: &mut DocumentMut) {
        for table in dependency_tables(manifest) {
            for (_, dependency) in table.iter_mut() {
                let path = dependency.get("path").and_then(Item::as_str);
                if let Some(path) = path.and_then(|path| self.redirect(directory, path.as_ref())) {
                    dependency["path"] = value(path.display().to_string());
                }
            }
        }
        // The copy may lie inside another workspace, which cargo would take for its own. Having
        // one must not make members of the packages in its folder.
        if directory == self.root && !manifest.contains_key("workspace") {
            let inside = (self.packages.iter()).filter_map(|p| p.strip_prefix(self.root).ok());
            let inside = inside.filter_map(Path::to_str).filter(|p| !p.is_empty());
            let table = Table::from_iter([("exclude", value(Array::from_iter(inside)))]);
            manifest.insert("workspace", table.into());
        }
    }

    /// Where a dependency is for the copy, if its path does not lead there: in the copy if it was
    /// copied, and otherwise where it has always been, so that its build is used again.
    fn redirect(&self, directory: &Path, path: &Path) -> Option<PathBuf> {
        let whole = normal(&directory.join(path));
        let real = real_path(&whole);
        if !self.packages.contains(&real) {
            return (!self.is_surrounded && whole.exists()).then_some(whole);
        }
        match whole.starts_with(self.root) || whole == real {
            true => path.is_absolute().then(|| (self.inward)(&whole)),
            false => Some((self.inward)(&real)),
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

/// Every table of a manifest that lists dependencies.
pub fn dependency_tables(manifest: &mut Table) -> Vec<&mut dyn TableLike> {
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
    fn each_path_leads_to_the_copy_if_there_is_one_and_else_to_the_original() {
        let folder = tempfile::tempdir().unwrap();
        let [root, far] = ["root", "far"].map(|name| real_path(folder.path()).join(name));
        let near = root.join("near");
        fs::create_dir(&far).unwrap();
        let layout = Layout {
            root: &root,
            packages: &[root.clone(), near.clone()],
            is_surrounded: false,
            inward: &|path| format!("/copy{}", path.display()).into(),
        };
        let text = format!(
            "[dependencies]\nnear.path = 'near'\nwhole.path = {near:?}\n\
             [target.'cfg(unix)'.dev-dependencies.far]\npath = '../far'\n"
        );
        let mut copy: DocumentMut = text.parse().unwrap();
        layout.rewrite(&root, &mut copy);
        let own = &copy["dependencies"];
        let other = &copy["target"]["cfg(unix)"]["dev-dependencies"]["far"];
        let paths = [&own["near"], &own["whole"], other];
        assert_eq!(
            paths.map(|dependency| PathBuf::from(dependency["path"].as_str().unwrap())),
            ["near".into(), (layout.inward)(&near), far]
        );
        assert_eq!(copy["workspace"]["exclude"].to_string(), r#"["near"]"#);
    }
}
