//! Remembers the patches that `repair` or `scan --fix` had to withdraw, so that no report suggests them again.
//!
//! It is a cache under the target directory: losing it costs one suggestion that does not work.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use crate::judge::{Analysis, Entry};
use crate::workspace::Workspace;

fn file(workspace: &Workspace) -> PathBuf {
    workspace.target_dir.join("ofp-withdrawn.json")
}

/// An edit to the function, or another release, deserves another try.
fn key(analysis: &Analysis<'_>, entry: &Entry) -> String {
    let function = &analysis.record.functions[entry.function];
    let form = if analysis.is_scan { "inline" } else { "module" };
    let (path, fingerprint) = (&function.path, function.fingerprint);
    // Several workspaces may share the target directory.
    let root = analysis.workspace.root.display();
    format!(
        "{root} {path} {fingerprint:016x} {form} {}",
        env!("CARGO_PKG_VERSION")
    )
}

fn read(workspace: &Workspace) -> BTreeMap<String, String> {
    let bytes = fs::read(file(workspace)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

/// Why the function's patch was withdrawn, if it was.
pub fn reason(analysis: &Analysis<'_>, entry: &Entry) -> Option<String> {
    read(analysis.workspace).remove(&key(analysis, entry))
}

/// Notes why a function's patch was withdrawn, or that it no longer is.
pub fn note(analysis: &Analysis<'_>, entry: &Entry, why: Option<&str>) {
    let (workspace, key) = (analysis.workspace, key(analysis, entry));
    let mut all = read(workspace);
    let old = match why {
        Some(why) => all.insert(key, why.into()),
        None => all.remove(&key),
    };
    if let (true, Ok(text)) = (old.as_deref() != why, serde_json::to_string(&all)) {
        let _ = crate::edit::write_atomically(&file(workspace), &text);
    }
}
