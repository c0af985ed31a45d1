//! Remembers the patches that `repair` had to withdraw, so that no report suggests them again.
//!
//! It is a cache under the target directory: losing it costs one suggestion that does not work.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use ofp_core::model::Function;

use crate::workspace::Workspace;

fn file(workspace: &Workspace) -> PathBuf {
    workspace.target_dir.join("ofp-withdrawn.json")
}

/// An edit to the function, or another release, deserves another try.
fn key(function: &Function) -> String {
    let (path, fingerprint) = (&function.path, function.fingerprint);
    format!("{path} {fingerprint:016x} {}", env!("CARGO_PKG_VERSION"))
}

fn read(workspace: &Workspace) -> BTreeMap<String, String> {
    let bytes = fs::read(file(workspace)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

/// Why the function's patch was withdrawn, if it was.
pub fn reason(workspace: &Workspace, function: &Function) -> Option<String> {
    read(workspace).remove(&key(function))
}

/// Notes why a function's patch was withdrawn, or that it no longer is.
pub fn note(workspace: &Workspace, function: &Function, why: Option<&str>) {
    let mut all = read(workspace);
    let old = match why {
        Some(why) => all.insert(key(function), why.into()),
        None => all.remove(&key(function)),
    };
    if let (true, Ok(text)) = (old.as_deref() != why, serde_json::to_string(&all)) {
        let _ = crate::edit::write_atomically(&file(workspace), &text);
    }
}
