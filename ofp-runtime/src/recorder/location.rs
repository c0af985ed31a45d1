//! Finds the target directory from inside a test process.

use std::env;
use std::path::{Path, PathBuf};

/// The variable by which cargo tells a test where its shared libraries are.
pub const LIBRARY_PATH: &str = if cfg!(windows) {
    "PATH"
} else if cfg!(target_vendor = "apple") {
    "DYLD_FALLBACK_LIBRARY_PATH"
} else {
    "LD_LIBRARY_PATH"
};

/// `OFP_RECORD_DIR`, or else `<target>/ofp`; `None` for an executable that has been installed
/// somewhere else.
pub fn records_dir() -> Option<PathBuf> {
    if let Some(directory) = env::var_os("OFP_RECORD_DIR").filter(|value| !value.is_empty()) {
        return Some(directory.into());
    }
    let beside_executable = env::current_exe().ok().and_then(|path| target_dir(&path));
    // A doc test runs from a temporary folder, but cargo puts its own on the library path.
    let of_doc_test = || {
        env::var_os("CARGO_MANIFEST_DIR")?;
        env::split_paths(&env::var_os(LIBRARY_PATH)?).find_map(|folder| target_dir(&folder))
    };
    Some(beside_executable.or_else(of_doc_test)?.join("ofp"))
}

/// Whether cargo built this executable where it is, as it does not for a doc test.
pub fn is_in_target(executable: &Path) -> bool {
    target_dir(executable).is_some()
}

/// The target directory or build directory, given a path in `<target>/[<triple>/]<profile>`.
fn target_dir(inside: &Path) -> Option<PathBuf> {
    let is_profile = |directory: &&Path| {
        let marks = [".cargo-lock", ".cargo-build-lock", ".fingerprint"];
        marks.iter().any(|mark| directory.join(mark).exists())
    };
    let above = inside.ancestors().take(7).find(is_profile)?.parent()?;
    let name = above.file_name().unwrap_or_default().to_string_lossy();
    let is_triple = name.matches('-').count() >= 2
        && !above.join(".rustc_info.json").exists()
        && ["CACHEDIR.TAG", ".rustc_info.json"]
            .iter()
            .any(|mark| above.with_file_name(mark).exists());
    Some(if is_triple { above.parent()? } else { above }.into())
}
