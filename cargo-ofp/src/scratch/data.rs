//! Chooses the files that a copy links to, since they are too much to copy.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use super::tree::{Content, Tree};

/// How much of what git ignores is copied, smallest file first. A test can write to those.
const COPIED_BYTES: u64 = 16 << 20;

/// The files of the tree, in these folders, that git ignores and that are not copied.
pub fn bulk(tree: &Tree, folders: &[PathBuf]) -> BTreeSet<PathBuf> {
    // The compiler would name a linked source by the user's path.
    let is_source = |path: &Path| {
        let is_cargos = path.ends_with("Cargo.toml") || path.ends_with("Cargo.lock");
        is_cargos || path.extension().is_some_and(|end| end == "rs")
    };
    let files = tree.iter().filter_map(|(path, content)| match content {
        Content::Same(_) if !is_source(path) => Some((path.metadata().ok()?.len(), path)),
        _ => None,
    });
    let mut files = Vec::from_iter(files);
    if files.iter().map(|(bytes, _)| bytes).sum::<u64>() <= COPIED_BYTES {
        return BTreeSet::new();
    }
    let listed = tree.iter().filter(|it| matches!(it.1, Content::Folder));
    let listed = BTreeSet::from_iter(listed.map(|(path, _)| path.clone()));
    let mut wanted = BTreeSet::new();
    for folder in folders {
        let (mut walk, listed) = (WalkBuilder::new(folder), listed.clone());
        walk.hidden(false).ignore(false).require_git(false);
        walk.filter_entry(move |it| !it.path().is_dir() || listed.contains(it.path()));
        wanted.extend(walk.build().flatten().map(|entry| entry.into_path()));
    }
    files.retain(|(_, path)| !wanted.contains(*path));
    files.sort();
    let mut total = 0;
    let over = files.into_iter().skip_while(|(bytes, _)| {
        total += bytes;
        total <= COPIED_BYTES
    });
    over.map(|(_, path)| path.clone()).collect()
}
