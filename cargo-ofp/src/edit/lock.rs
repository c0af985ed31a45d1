//! Keeps two runs in one workspace apart.

use std::fs::{File, TryLockError};

use crate::output;
use crate::workspace::Workspace;

/// Held until it is dropped or the process ends, however it ends.
pub struct Lock {
    _file: Option<File>,
}

impl Lock {
    /// Waits until no other run is writing and, for a writer, none is reading.
    ///
    /// Like cargo, it goes on without a lock on a file system that has none.
    pub fn take(workspace: &Workspace, writing: bool) -> Self {
        let file = open(workspace).ok();
        if let Some(file) = &file {
            let attempt = if writing {
                file.try_lock()
            } else {
                file.try_lock_shared()
            };
            if let Err(TryLockError::WouldBlock) = attempt {
                output::status("Blocking", "waiting for another `cargo ofp` to finish");
                let _ = if writing {
                    file.lock()
                } else {
                    file.lock_shared()
                };
            }
        }
        Self { _file: file }
    }
}

/// Locking the directory itself leaves no file behind, and holds across target directories.
#[cfg(unix)]
fn open(workspace: &Workspace) -> std::io::Result<File> {
    File::open(&workspace.root)
}

#[cfg(not(unix))]
fn open(workspace: &Workspace) -> std::io::Result<File> {
    std::fs::create_dir_all(&workspace.target_dir)?;
    File::create(workspace.target_dir.join("ofp.lock"))
}
