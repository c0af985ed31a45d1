//! Writes several files so that all of them change or none does, even if the process is killed.
//!
//! The journal holds every file's old and new text, and is on disk before the first file changes.
//! Deleting it is the commit. A run that finds one puts the old texts back.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Change, read};
use crate::output::{self, problem};
use crate::workspace::real_path;

/// Beside the workspace's manifest, where `cargo clean` cannot take it.
const NAME: &str = ".ofp-journal.json";
const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Journal {
    version: u32,
    /// Paths are from the workspace's root, so that a copy never restores the original's files.
    changes: Vec<Change>,
    /// The directories that the changes create, innermost first.
    directories: Vec<PathBuf>,
}

/// Changes that are on disk, and that the next run will undo unless they are committed.
#[must_use]
pub(super) struct Transaction {
    root: PathBuf,
    journal: Journal,
}

impl Transaction {
    /// Writes the changes, or leaves every file as it was.
    pub fn begin(root: &Path, mut changes: Vec<Change>) -> Result<Self> {
        ensure_possible(&changes)?;
        // A file comes before whatever names it, and goes after.
        changes.sort_by_key(|change| (change.before.is_some(), change.after.is_none()));
        let short = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_owned();
        let mut directories = Vec::new();
        for change in &mut changes {
            let missing = change.path.ancestors().skip(1).take_while(|d| !d.exists());
            directories.extend(missing.map(short));
            change.path = short(&change.path);
        }
        directories.sort_by(|a, b| b.cmp(a));
        directories.dedup();
        let journal = Journal {
            version: VERSION,
            changes,
            directories,
        };
        let root = root.to_owned();
        let transaction = Self { root, journal };
        if !transaction.journal.changes.is_empty() {
            let text = serde_json::to_string(&transaction.journal)?;
            put(&transaction.root.join(NAME), Some(&text))?;
        }
        match transaction.write() {
            Ok(()) => Ok(transaction),
            Err(error) => transaction.roll_back().and(Err(error)),
        }
    }

    fn write(&self) -> Result<()> {
        for change in &self.journal.changes {
            let path = self.root.join(&change.path);
            ensure_unchanged(&path, change)?;
            put(&path, change.after.as_deref())?;
        }
        Ok(())
    }

    /// Makes the changes final, and removes any directory that they emptied.
    pub fn commit(self) -> Result<()> {
        put(&self.root.join(NAME), None)?;
        for change in self.journal.changes.iter().filter(|c| c.after.is_none()) {
            // Only an empty directory can be removed, and the root holds a manifest.
            let path = self.root.join(&change.path);
            let _ = path
                .ancestors()
                .skip(1)
                .take(2)
                .try_for_each(fs::remove_dir);
        }
        Ok(())
    }

    /// Puts back every file, except one that somebody else has changed since.
    fn roll_back(self) -> Result<()> {
        for change in self.journal.changes.iter().rev() {
            let path = self.root.join(&change.path);
            let _ = fs::remove_file(temporary(&real_path(&path)));
            let now = read(&path)?;
            if now == change.after {
                put(&path, change.before.as_deref())?;
            } else if now != change.before {
                let path = change.path.display();
                output::warn(format_args!("{path} has been edited, so it stays as it is"));
            }
        }
        for directory in &self.journal.directories {
            let _ = fs::remove_dir(self.root.join(directory));
        }
        put(&self.root.join(NAME), None)
    }
}

/// Whether a run was killed while it was writing.
pub fn is_interrupted(root: &Path) -> bool {
    root.join(NAME).exists()
}

/// Undoes the changes of a run that was killed. The caller holds the lock.
pub fn recover(root: &Path) -> Result<()> {
    let path = root.join(NAME);
    let _ = fs::remove_file(temporary(&path));
    let Some(text) = read(&path)? else {
        return Ok(());
    };
    let journal = serde_json::from_str::<Journal>(&text).ok();
    let journal = journal.filter(|j| j.version == VERSION).ok_or_else(|| {
        problem(
            format!("{NAME}, left by an interrupted run, is damaged or from a newer cargo-ofp"),
            "update cargo-ofp; or check your files against version control, and delete it",
        )
    })?;
    output::status("Undoing", "the changes of an interrupted run");
    let root = root.to_owned();
    Transaction { root, journal }.roll_back()
}

/// Fails unless each file can be written, and is still as it was when its change was planned.
pub fn ensure_possible(changes: &[Change]) -> Result<()> {
    changes.iter().try_for_each(|change| {
        ensure_writable(&change.path)?;
        ensure_unchanged(&change.path, change)
    })
}

fn ensure_unchanged(path: &Path, change: &Change) -> Result<()> {
    if read(path)? == change.before {
        return Ok(());
    }
    let path = path.display();
    Err(problem(
        format!("{path} changed while cargo ofp was running, so nothing was written"),
        "your files are as you left them; run the command again",
    ))
}

/// A rename would replace even a read-only file, which is not what its owner asked for.
fn ensure_writable(path: &Path) -> Result<()> {
    let path = real_path(path);
    let directory = path.ancestors().skip(1).find(|d| d.exists());
    // On Windows, that attribute on a directory does not mean read-only.
    let directory = directory.filter(|_| cfg!(unix));
    for place in [Some(path.as_path()), directory].into_iter().flatten() {
        if fs::metadata(place).is_ok_and(|m| m.permissions().readonly()) {
            return Err(problem(
                format!("{} is read-only, so nothing was written", place.display()),
                "make it writable, or pass --dry-run to see the changes",
            ));
        }
    }
    Ok(())
}

fn put(path: &Path, text: Option<&str>) -> Result<()> {
    let result = match text {
        Some(text) => write_atomically(path, text),
        None if path.exists() => fs::remove_file(path),
        None => Ok(()),
    };
    result.map_err(|error| {
        problem(
            format!("cannot write {}: {error}", path.display()),
            "make its folder writable and check that the disk has room",
        )
    })
}

fn temporary(path: &Path) -> PathBuf {
    path.with_added_extension("ofp-tmp")
}

/// Replaces a file in one step, keeping its permissions and any link that leads to it.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    let path = real_path(path);
    if let Some(directory) = path.parent() {
        fs::create_dir_all(directory)?;
    }
    let draft = temporary(&path);
    let write = || {
        let mut file = File::create(&draft)?;
        if let Ok(old) = fs::metadata(&path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One file of each kind: made, changed and deleted.
    fn changes(root: &Path) -> Vec<Change> {
        let files = [
            ("new/deep/a", None, Some("a")),
            ("b", Some("old"), Some("new")),
            ("c", Some("c"), None),
        ];
        let change = |(name, before, after): (&str, Option<&str>, Option<&str>)| {
            put(&root.join(name), before).unwrap();
            Change {
                path: root.join(name),
                before: before.map(Into::into),
                after: after.map(Into::into),
            }
        };
        files.map(change).into()
    }

    fn contents(root: &Path) -> Vec<String> {
        let entries = fs::read_dir(root).unwrap().map(|e| e.unwrap().path());
        let mut texts: Vec<_> = entries.map(|p| fs::read_to_string(p).unwrap()).collect();
        texts.sort();
        texts
    }

    #[test]
    fn a_kill_after_any_number_of_writes_is_undone() {
        for written in 0..=3 {
            let root = tempfile::tempdir().unwrap();
            let root = root.path();
            let changes = changes(root);
            drop(Transaction::begin(root, changes.clone()).unwrap());
            for change in &changes[written..] {
                put(&change.path, change.before.as_deref()).unwrap();
                fs::write(temporary(&change.path), "half").unwrap();
            }
            assert!(is_interrupted(root));
            recover(root).unwrap();
            assert_eq!(contents(root), ["c", "old"]);
        }
    }

    #[test]
    fn an_edit_made_after_the_kill_survives() {
        let root = tempfile::tempdir().unwrap();
        drop(Transaction::begin(root.path(), changes(root.path())).unwrap());
        fs::write(root.path().join("b"), "mine").unwrap();
        recover(root.path()).unwrap();
        assert_eq!(contents(root.path()), ["c", "mine"]);
    }

    #[test]
    fn an_edit_made_while_planning_stops_everything() {
        let root = tempfile::tempdir().unwrap();
        let changes = changes(root.path());
        fs::write(root.path().join("c"), "mine").unwrap();
        let error = Transaction::begin(root.path(), changes).err().unwrap();
        assert!(error.to_string().contains("changed while"));
        assert_eq!(contents(root.path()), ["mine", "old"]);
    }
}
