//! A run of one of the user's programs, which is recorded in place of the tests.

use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::arguments;
use crate::compile::{self, Cargo};
use crate::output::{self, problem};
use crate::workspace::Workspace;

/// The exit code that shells give a program which Ctrl-C ends.
const INTERRUPTED: i32 = 130;
/// Whether Ctrl-C is meant for the program alone.
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// A binary or an example, and its arguments.
pub struct Program {
    /// `bin` or `example`.
    kind: &'static str,
    name: String,
    /// The folder of its package.
    folder: std::path::PathBuf,
    arguments: Vec<String>,
}

/// `package.default-run`.
fn default_run(manifest: &Path) -> Option<String> {
    let manifest: toml_edit::DocumentMut = std::fs::read_to_string(manifest).ok()?.parse().ok()?;
    Some(
        manifest
            .get("package")?
            .get("default-run")?
            .as_str()?
            .into(),
    )
}

impl Program {
    /// The one that `cargo run` would choose.
    pub fn chosen(
        workspace: &Workspace,
        options: &arguments::Program,
        arguments: &[String],
    ) -> Result<Self> {
        let kind = if options.example.is_some() {
            "example"
        } else {
            "bin"
        };
        let name = options.example.as_ref().or(options.bin.as_ref());
        let (mut found, mut all) = (Vec::new(), Vec::new());
        for package in &workspace.packages {
            let name = name
                .cloned()
                .or_else(|| default_run(&package.manifest_path));
            for target in package
                .targets
                .iter()
                .filter(|it| ["bin", "example"].contains(&it.kind()))
            {
                all.push(format!("`--{} {}`", target.kind(), target.name));
                if target.kind() == kind && name.as_ref().is_none_or(|it| *it == target.name) {
                    found.push(Self {
                        kind,
                        name: target.name.clone(),
                        folder: package.dir().into(),
                        arguments: arguments.into(),
                    });
                }
            }
        }
        let cause = match (found.len(), name) {
            (1, _) => return Ok(found.remove(0)),
            (0, Some(name)) => format!("there is no `--{kind} {name}`"),
            (0, None) => "there is no binary to run".into(),
            (number, _) => format!("there are {number} programs that could be run"),
        };
        Err(problem(cause, match &all[..] {
            [] => "choose a package that has one with -p; or try one call with `cargo ofp explain`".into(),
            all => format!("choose one of {}, and if need be its package with -p", all.join(", ")),
        }))
    }

    /// Builds it in the guarded copy and runs it, so that `folder` holds the records of this run alone.
    ///
    /// It has the user's directory and standard input. What it prints goes to standard error, since
    /// standard output is the report's.
    pub fn record(&self, cargo: &Cargo, folder: &Path) -> Result<()> {
        let Self { kind, name, .. } = self;
        let built = cargo.build(&[format!("--{kind}={name}")])?;
        let Some(executable) = built.programs.last().filter(|_| built.errors.is_empty()) else {
            return Err(problem(
                format!(
                    "`{name}` does not build\n\n{}\n",
                    compile::first_of(&built.errors)
                ),
                format!(
                    "make `cargo build --{kind} {name}` pass, with the features that you choose here"
                ),
            ));
        };
        _ = std::fs::remove_dir_all(folder.join("ofp"));
        let mut command = Command::new(executable);
        command.args(&self.arguments).stdout(io::stderr());
        command.env("CARGO_MANIFEST_DIR", &self.folder);
        command
            .env("OFP_RECORD", "run")
            .env("OFP_RECORD_DIR", folder.join("ofp"));
        output::status("Running", format_args!("`{name}`"));
        let ended = wait(command, cargo.timeout).with_context(|| format!("cannot run `{name}`"))?;
        if !ended.is_some_and(|it| it.success()) {
            let how = ended.map_or("was stopped by --timeout".into(), |it| {
                format!("ended with {it}")
            });
            output::warn(format_args!(
                "`{name}` {how}; the report is of what it did until then"
            ));
        }
        Ok(())
    }
}

/// Runs a program in the terminal's own process group, so that it can read from there and Ctrl-C
/// reaches it. The result is `None` if the time ran out.
fn wait(mut command: Command, limit: Option<Duration>) -> io::Result<Option<ExitStatus>> {
    // Without the handler Ctrl-C ends the scan too, which loses only the report.
    _ = ctrlc::set_handler(|| {
        if !IS_RUNNING.swap(false, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    });
    let (mut child, start) = (command.spawn()?, Instant::now());
    IS_RUNNING.store(true, Ordering::Relaxed);
    let mut status = None;
    while status.is_none() && limit.is_none_or(|limit| start.elapsed() < limit) {
        status = child.try_wait()?;
        // This also lets the handler see the Ctrl-C that has ended it.
        std::thread::sleep(Duration::from_millis(20));
    }
    _ = (child.kill(), child.wait());
    IS_RUNNING.store(false, Ordering::Relaxed);
    Ok(status)
}
