//! Keeps a copy of a folder, touching only the files that differ, so that cargo reuses its build.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

use crate::workspace::{real_path, relative_path};

/// Folders that no build reads.
const SKIPPED: [&str; 5] = [".git", ".hg", ".jj", ".svn", "node_modules"];

/// What stands at one path of the copy.
pub enum Content {
    /// This file, as it is.
    Same(PathBuf),
    /// This text.
    Text(String),
    /// A link to this place.
    Link(PathBuf),
}

/// The files of a copy, by their paths within it.
pub type Tree = BTreeMap<PathBuf, Content>;

/// Everything in `root` but version control, caches and the folder `except`.
pub fn list(root: &Path, except: &Path) -> io::Result<Tree> {
    let (mut tree, mut folders) = (Tree::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        // What the user cannot read, their build cannot either.
        for entry in fs::read_dir(&folder).into_iter().flatten() {
            let entry = entry?;
            let (path, kind) = (entry.path(), entry.file_type()?);
            let name = path.strip_prefix(root).unwrap_or(&path).to_owned();
            if SKIPPED.iter().any(|skipped| entry.file_name() == *skipped) {
                continue;
            }
            if kind.is_symlink() && cfg!(unix) {
                let mut target = real_path(&path);
                if target.starts_with(root) {
                    target = Path::new(".").join(relative_path(&folder, &target));
                }
                tree.extend(path.exists().then_some((name, Content::Link(target))));
            } else if path.is_file() && fs::File::open(&path).is_ok() {
                tree.insert(name, Content::Same(path));
            } else if path.is_dir() && path != except && !path.join("CACHEDIR.TAG").exists() {
                folders.push(path);
            }
        }
    }
    Ok(tree)
}

/// Makes `copy` hold the tree and, but for `kept`, nothing else. Returns a hash of what it holds.
pub fn mirror(tree: &Tree, copy: &Path, kept: &str) -> io::Result<u64> {
    prune(tree, copy, copy, kept)?;
    let mut hasher = DefaultHasher::new();
    for (name, content) in tree {
        let path = copy.join(name);
        name.hash(&mut hasher);
        fs::create_dir_all(path.parent().unwrap_or(copy))?;
        match content {
            Content::Text(text) => {
                text.hash(&mut hasher);
                write(&path, text.as_bytes())?;
            }
            Content::Same(source) => copy_file(source, &path)?.hash(&mut hasher),
            Content::Link(target) => {
                target.hash(&mut hasher);
                #[cfg(unix)]
                if fs::read_link(&path).ok().as_ref() != Some(target) {
                    let _ = fs::remove_file(&path);
                    std::os::unix::fs::symlink(target, &path)?;
                }
            }
        }
    }
    Ok(hasher.finish())
}

/// Writes a file unless it already holds these bytes. Returns whether it did.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    if !path.is_symlink() && fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(false);
    }
    // It may be read-only, or a link to a file of the user's.
    let _ = fs::remove_file(path);
    fs::write(path, bytes).map(|()| true)
}

/// Returns a number that changes when the file does.
fn copy_file(source: &Path, copy: &Path) -> io::Result<u64> {
    /// A larger file is data, and is compared by its size and date rather than read.
    const COMPARED_BYTES: u64 = 1 << 20;
    let (metadata, mut hasher) = (fs::metadata(source)?, DefaultHasher::new());
    if metadata.len() <= COMPARED_BYTES {
        let bytes = fs::read(source)?;
        bytes.hash(&mut hasher);
        if write(copy, &bytes)? {
            fs::set_permissions(copy, metadata.permissions())?;
        }
        return Ok(hasher.finish());
    }
    let changed = metadata.modified()?;
    (metadata.len(), changed).hash(&mut hasher);
    let is_current = fs::symlink_metadata(copy).is_ok_and(|old| {
        old.len() == metadata.len() && old.modified().is_ok_and(|copied| copied >= changed)
    });
    if !is_current {
        let _ = fs::remove_file(copy);
        fs::copy(source, copy)?;
    }
    Ok(hasher.finish())
}

/// Removes what the tree lacks. Links are removed, never followed.
fn prune(tree: &Tree, copy: &Path, folder: &Path, kept: &str) -> io::Result<()> {
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let entry = entry?;
        let path = entry.path();
        let name = path.strip_prefix(copy).unwrap_or(&path);
        if entry.file_type()?.is_dir() {
            prune(tree, copy, &path, kept)?;
            // Only an empty one goes.
            let _ = fs::remove_dir(&path);
        } else if !tree.contains_key(name) && name != Path::new(kept) {
            fs::remove_file(&path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_follows_its_original_and_leaves_unchanged_files_alone() {
        let folder = tempfile::tempdir().unwrap();
        let root = real_path(folder.path());
        let (target, copy) = (root.join("target"), root.join("target/copy"));
        fs::create_dir_all(root.join("src")).unwrap();
        fs::create_dir_all(root.join(".git")).unwrap();
        for name in ["src/a", "src/b", ".git/HEAD"] {
            fs::write(root.join(name), name).unwrap();
        }
        let sync = || mirror(&list(&root, &target).unwrap(), &copy, "lock").unwrap();
        let date = || {
            fs::metadata(copy.join("src/a"))
                .unwrap()
                .modified()
                .unwrap()
        };
        let (first, written) = (sync(), date());
        fs::write(copy.join("lock"), "").unwrap();
        assert_eq!(sync(), first);
        fs::remove_file(root.join("src/b")).unwrap();
        assert_ne!(sync(), first);
        assert_eq!(date(), written);
        let left: Vec<_> = list(&copy, &target).unwrap().into_keys().collect();
        assert_eq!(left, ["lock", "src/a"].map(PathBuf::from));
        assert!(!copy.join(".git").exists());
    }
}
