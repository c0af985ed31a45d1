//! Keeps a copy of a folder, touching only the files that differ, so that cargo reuses its build.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::workspace::real_path;

/// Folders that no build reads.
const SKIPPED: [&str; 5] = [".git", ".hg", ".jj", ".svn", "node_modules"];

/// What stands at one path of the copy.
#[derive(Clone)]
pub enum Content {
    /// This file, as it is.
    Same(PathBuf),
    /// This text.
    Text(String),
    /// A link to this place.
    Link(PathBuf),
    /// A folder, which may be empty.
    Folder,
}

/// The files of a copy, by their paths.
pub type Tree = BTreeMap<PathBuf, Content>;

/// Everything in the folders but version control, caches and the folders `except`. A folder that a
/// link leads to is listed too if it `is_followed`.
pub fn list(
    mut folders: Vec<PathBuf>,
    except: &[PathBuf],
    is_followed: impl Fn(&Path) -> bool,
) -> io::Result<Tree> {
    let mut tree = Tree::new();
    while let Some(folder) = folders.pop() {
        if tree.insert(folder.clone(), Content::Folder).is_some() {
            continue;
        }
        // What the user cannot read, their build cannot either.
        for entry in fs::read_dir(&folder).into_iter().flatten() {
            let entry = entry?;
            let path = entry.path();
            if SKIPPED.iter().any(|skipped| entry.file_name() == *skipped) {
                continue;
            }
            if entry.file_type()?.is_symlink() && cfg!(unix) {
                let to = real_path(&path);
                folders.extend((to.is_dir() && is_followed(&to)).then(|| to.clone()));
                tree.extend(path.exists().then_some((path, Content::Link(to))));
            } else if path.is_file() && fs::File::open(&path).is_ok() {
                tree.insert(path.clone(), Content::Same(path));
            } else if path.is_dir()
                && !except.contains(&path)
                && !path.join("CACHEDIR.TAG").exists()
            {
                folders.push(path);
            }
        }
    }
    Ok(tree)
}

/// Whether the tree has this path, or something inside it.
pub fn holds(tree: &Tree, path: &Path) -> bool {
    let next = tree.range(path.to_owned()..).next();
    next.is_some_and(|(next, _)| next.starts_with(path))
}

/// A link to each thing that the tree lacks, in its folders and those above them. None leads to the
/// copy in `scratch`, which would make a loop.
pub fn surroundings(tree: &Tree, scratch: &Path) -> Tree {
    let above = tree.keys().flat_map(|path| path.ancestors().skip(1));
    let mut folders = Vec::from_iter(BTreeSet::from_iter(above).into_iter().map(Path::to_owned));
    let mut links = Tree::new();
    while let Some(folder) = folders.pop() {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            if holds(tree, &path) || path == scratch {
                continue;
            }
            match scratch.starts_with(&path) {
                true => folders.push(path),
                false => _ = links.insert(path.clone(), Content::Link(real_path(&path))),
            }
        }
    }
    links
}

/// Returns once a file that is written gets a later date than any so far. Cargo goes by dates, and
/// some file systems count them in seconds.
pub fn wait_for_the_clock(file: &Path) -> io::Result<()> {
    let date = || fs::write(file, "now").and_then(|()| fs::metadata(file)?.modified());
    let (first, start) = (date()?, Instant::now());
    while date()? == first && start.elapsed() < Duration::from_secs(3) {
        std::thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}

/// Makes `copy` hold the tree, whose paths are relative, and nothing else but the file `kept`.
/// Returns a hash of what it holds.
pub fn mirror(tree: &Tree, copy: &Path, kept: &Path) -> io::Result<u64> {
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
            Content::Folder => fs::create_dir_all(&path)?,
            Content::Same(source) => copy_file(source, &path)?.hash(&mut hasher),
            Content::Link(target) => {
                target.hash(&mut hasher);
                if let Some(file) = target.is_absolute().then(|| target.metadata()) {
                    let file = file.ok().filter(fs::Metadata::is_file);
                    (file.map(|it| (it.len(), it.modified().ok()))).hash(&mut hasher);
                }
                #[cfg(unix)]
                if fs::read_link(&path).ok().as_ref() != Some(target) {
                    let _ = fs::remove_file(&path);
                    std::os::unix::fs::symlink(target, &path)?;
                }
                // Windows lets only some users make links.
                #[cfg(windows)]
                let _ = match target.is_dir() {
                    true => std::os::windows::fs::symlink_dir(target, &path),
                    false => std::os::windows::fs::symlink_file(target, &path),
                };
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
    if metadata.len() <= COMPARED_BYTES || source.extension().is_some_and(|end| end == "rs") {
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
fn prune(tree: &Tree, copy: &Path, folder: &Path, kept: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let entry = entry?;
        let path = entry.path();
        let name = path.strip_prefix(copy).unwrap_or(&path);
        let is_file = tree
            .get(name)
            .is_some_and(|c| !matches!(c, Content::Folder));
        if !entry.file_type()?.is_dir() {
            if !is_file && path != kept {
                // To Windows, a link to a folder is a folder.
                fs::remove_file(&path).or_else(|_| fs::remove_dir(&path))?;
            }
        } else if holds(tree, name) && !is_file {
            prune(tree, copy, &path, kept)?;
        } else {
            fs::remove_dir_all(&path)?;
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
        let within = |folder: &Path| {
            let tree = list(vec![folder.into()], std::slice::from_ref(&target), |_| {
                false
            });
            let short =
                |(path, what): (PathBuf, _)| (path.strip_prefix(folder).unwrap().into(), what);
            Tree::from_iter(tree.unwrap().into_iter().map(short))
        };
        let sync = || mirror(&within(&root), &copy, &copy.join("lock")).unwrap();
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
        let left: Vec<_> = within(&copy).into_keys().collect();
        assert_eq!(left, ["", "lock", "src", "src/a"].map(PathBuf::from));
        assert!(!copy.join(".git").exists());
    }
}
