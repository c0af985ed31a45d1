//! Finds the target directory from inside a test process.

use std::env;
use std::path::{Path, PathBuf};

/// `OFP_RECORD_DIR`, or else `<target>/ofp`; `None` for an executable that has been installed
/// somewhere else.
pub fn records_dir() -> Option<PathBuf> {
    if let Some(directory) = env::var_os("OFP_RECORD_DIR").filter(|value| !value.is_empty()) {
        return Some(directory.into());
    }
    let beside_executable = env::current_exe().ok().and_then(|path| target_dir(&path));
    let of_doc_test = || {
        env::var_os("CARGO_MANIFEST_DIR").and_then(|_| target_dir(Path::new(env!("OFP_OUT_DIR"))))
    };
    Some(beside_executable.or_else(of_doc_test)?.join("ofp"))
}

/// Whether cargo built this executable where it is, as it does not for a doc test.
pub fn is_in_target(executable: &Path) -> bool {
    target_dir(executable).is_some()
}

/// The target directory, given a path in `<target>/[<triple>/]<profile>`.
fn target_dir(inside: &Path) -> Option<PathBuf> {
    let is_profile = |directory: &&Path| {
        directory.join(".cargo-lock").exists() || directory.join(".fingerprint").is_dir()
    };
    let above = inside.ancestors().take(7).find(is_profile)?.parent()?;
    Some(
        if above.ends_with(env!("OFP_TRIPLE")) {
            above.parent()?
        } else {
            above
        }
        .into(),
    )
}
