//! Keeps each compiled runtime where all the user's projects find it.

use std::fs::{self, File, TryLockError};
use std::path::{self, Path, PathBuf};
use std::{env, io};

use anyhow::Result;

use super::build::Recipe;
use crate::output::{self, problem};

/// The variable that moves the cache.
const MOVED: &str = "OFP_CACHE_DIR";

/// The folder with the libraries of this recipe. It is in `fallback` if the cache cannot be written.
pub fn get(recipe: &Recipe<'_>, fallback: &Path) -> Result<PathBuf> {
    let moved = env::var_os(MOVED).and_then(|folder| path::absolute(folder).ok());
    // A unit test scans in its own process, whose environment it cannot change.
    #[cfg(test)]
    let moved = moved.or(Some(env!("OUT_DIR").into()));
    let shared = moved.or_else(|| Some(recipe.toolchain.cargo_home.as_ref()?.join("ofp")));
    let caches = shared.as_deref().into_iter().chain([fallback]);
    let entries = Vec::from_iter(caches.map(|cache| cache.join(recipe.name())));
    // An entry appears whole and never changes, so a reader needs no lock.
    if let Some(entry) = entries.iter().find(|entry| entry.is_dir()) {
        return Ok(entry.clone());
    }
    let mut locked = entries.iter().map(|entry| (entry, lock(entry)));
    let Some((entry, _lock)) = locked.find(|(_, lock)| lock.is_ok()) else {
        return Err(problem(
            format!("cannot write to {}", fallback.display()),
            format!("name a folder that can be written in {MOVED}"),
        ));
    };
    if !entry.is_dir() {
        let work = entry.with_extension("build");
        // A run that was killed may have left it.
        let _ = fs::remove_dir_all(&work);
        let built = recipe.build(&work);
        let moved = built.and_then(|libraries| Ok(fs::rename(libraries, entry)?));
        let _ = fs::remove_dir_all(&work);
        moved?;
    }
    Ok(entry.clone())
}

fn lock(entry: &Path) -> io::Result<File> {
    fs::create_dir_all(entry.parent().unwrap_or(entry))?;
    let file = File::create(entry.with_extension("lock"))?;
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        output::status(
            "Blocking",
            "waiting for another scan to compile the runtime",
        );
        file.lock()?;
    }
    Ok(file)
}
