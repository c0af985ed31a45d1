//! Checks that the user's crates still compile, and says where they do not.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::arguments::CargoOptions;
use crate::output;
use crate::workspace::{self, Package, Workspace, real_path};

/// One error of the compiler's, or of cargo's.
pub struct BuildError {
    /// As the compiler prints it.
    pub rendered: String,
    /// Each file and line that it points to.
    pub places: Vec<(PathBuf, u32)>,
}

/// Builds these targets of the packages. No errors means that they built.
///
/// `cargo build` reuses the dependencies that `cargo test` compiled, where `cargo check` would
/// start on them afresh.
pub fn check(
    workspace: &Workspace,
    options: &CargoOptions,
    packages: &[&Package],
    targets: &[&str],
) -> Result<Vec<BuildError>> {
    output::status("Checking", "that the patched code compiles");
    let mut command = workspace::cargo();
    command.args(["build", "--quiet", "--message-format=json", "--color=never"]);
    command
        .arg("--manifest-path")
        .arg(workspace.root.join("Cargo.toml"));
    command.arg("--target-dir").arg(&workspace.target_dir);
    command.args(packages.iter().map(|p| format!("--package={}", p.id)));
    command.args(targets).args(options.build_flags());
    let output = command.output().context("cannot run `cargo build`")?;
    if output.status.success() {
        return Ok(Vec::new());
    }
    let messages = String::from_utf8_lossy(&output.stdout);
    let messages = messages
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let mut errors: Vec<_> = messages
        .filter_map(|m| error_of(workspace, &m["message"]))
        .collect();
    if errors.is_empty() {
        errors.push(BuildError {
            rendered: String::from_utf8_lossy(&output.stderr).trim().into(),
            places: Vec::new(),
        });
    }
    Ok(errors)
}

fn error_of(workspace: &Workspace, message: &Value) -> Option<BuildError> {
    (message["level"] == "error").then_some(())?;
    let mut places = Vec::new();
    for mut span in message["spans"].as_array()? {
        while let Some(file) = span["file_name"].as_str() {
            let line = span["line_start"].as_u64().unwrap_or(0) as u32;
            places.push((real_path(&workspace.root.join(file)), line));
            span = &span["expansion"]["span"];
        }
    }
    let rendered = message["rendered"].as_str()?.trim_end().into();
    Some(BuildError { rendered, places })
}
