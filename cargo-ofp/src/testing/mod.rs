//! Runs a crate's tests, and reads what came of them.

pub mod blame;

use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::compile::Cargo;
use crate::progress::Progress;
use crate::workspace::Workspace;

/// The name of a failure that took the whole test process with it.
const CRASH: &str = "(the test process died)";

/// Which tests to run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suite {
    /// Cargo's flags for the targets, such as `--lib`; empty if only doc tests run.
    pub targets: Vec<String>,
    /// Whether doc tests run.
    pub docs: bool,
    /// What the test executables are given.
    pub arguments: Vec<String>,
}

/// A test that failed.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Failure {
    /// The name of its executable, or `doc`.
    pub executable: String,
    /// Its name.
    pub name: String,
    /// What it printed.
    pub output: String,
}

/// What came of a run.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Results {
    /// How many tests passed.
    pub passed: usize,
    /// Those that did not.
    pub failures: Vec<Failure>,
}

impl Failure {
    /// Whether it is the same test, though an edit may have moved a doc test to another line.
    pub fn is_same_test(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|failure| failure.name.split(" (line ").next());
        self.executable == other.executable && own == others
    }

    /// Whether it is the same test, failing in the same way.
    pub fn has_same_message(&self, other: &Self) -> bool {
        self.is_same_test(other) && self.message() == other.message()
    }

    /// What it said when it panicked, on one line.
    pub fn message(&self) -> String {
        let lines = self.output.lines();
        let said = lines
            .skip_while(|line| !line.contains("panicked at"))
            .skip(1);
        let said = said.filter(|line| !line.starts_with("note: run with"));
        said.flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl Suite {
    /// Every test.
    pub fn whole() -> Self {
        Self {
            targets: vec!["--tests".into()],
            docs: true,
            arguments: Vec::new(),
        }
    }

    /// The unit tests of the libraries and binaries.
    pub fn unit_tests(workspace: &Workspace) -> Self {
        let targets = workspace.packages.iter().flat_map(|p| &p.targets);
        let has = |kind| targets.clone().any(|target| target.kind() == kind);
        let flags = [("lib", "--lib"), ("bin", "--bins")].into_iter();
        Self {
            targets: flags.filter(|f| has(f.0)).map(|f| f.1.into()).collect(),
            ..Self::default()
        }
    }

    /// Whether it runs every target that the other does.
    pub fn covers(&self, other: &Self) -> bool {
        let has = |flag: &str| self.targets.iter().any(|own| own == flag);
        has("--tests") || other.targets.iter().all(|flag| has(flag))
    }

    /// The one test that failed; `None` if it is not known which did.
    pub fn only(&self, failure: &Failure) -> Option<Self> {
        let docs = failure.executable == "doc";
        let arguments = match docs {
            // Rustdoc splits a filter at spaces, and a name reads `FILE - ITEM (line N)`.
            true => vec![failure.name.split(' ').nth(2)?.to_owned()],
            false => vec![
                "--exact".into(),
                "--include-ignored".into(),
                failure.name.clone(),
            ],
        };
        let targets = self.targets.iter().filter(|_| !docs).cloned().collect();
        (failure.name != CRASH).then_some(Self {
            targets,
            docs,
            arguments,
        })
    }

    /// Runs the tests of guarded code, so that `folder` holds the records of this run alone.
    pub fn record(&self, cargo: &Cargo, folder: &Path) -> Result<Results> {
        let (mut cargo, records) = (cargo.clone(), folder.join("ofp"));
        let _ = std::fs::remove_dir_all(&records);
        cargo.environment.push(("OFP_RECORD_DIR", records.into()));
        self.run(&cargo)
    }

    /// Runs the tests, which must have been built, to their end.
    pub fn run(&self, cargo: &Cargo) -> Result<Results> {
        let docs = ["--doc".to_owned()];
        let runs = [&self.targets[..], &docs[..usize::from(self.docs)]];
        let mut results = Results::default();
        Progress::watch("Testing", |progress| {
            for targets in runs.into_iter().filter(|targets| !targets.is_empty()) {
                let (reader, writer) = std::io::pipe()?;
                let mut command = cargo.command("test");
                command.arg("--no-fail-fast").args(targets);
                command.arg("--").args(&self.arguments);
                command.env("CARGO_TERM_QUIET", "false");
                command.env("RUST_BACKTRACE", "0");
                command.stderr(writer.try_clone()?).stdout(writer);
                let mut child = command.spawn().context("cannot run `cargo test`")?;
                // The command holds the pipe open.
                drop(command);
                let lines = BufReader::new(reader).split(b'\n').map_while(Result::ok);
                let lines = lines.map(|line| String::from_utf8_lossy(&line).into_owned());
                results.read(lines.inspect(|line| {
                    if let Some((name, _)) = line.split_once(" ... ") {
                        progress.finished(name.trim_start_matches("test "));
                    }
                }));
                child.wait()?;
            }
            Ok(results)
        })
    }
}

impl Results {
    /// Reads the output of `cargo test`, with both of its streams in one.
    fn read(&mut self, lines: impl Iterator<Item = String>) {
        let (mut executable, mut outputs) = (String::new(), Vec::<(String, String)>::new());
        let (mut listed, mut is_running) = (None::<Vec<String>>, false);
        for line in lines {
            let line = line.trim_end();
            let fail = |name: &str, output: &str| Failure {
                executable: executable.clone(),
                name: name.into(),
                output: output.into(),
            };
            if let Some(name) = executable_in(line) {
                (executable, is_running) = (name.into(), true);
                outputs.clear();
            } else if let Some(counts) = line.strip_prefix("test result: ") {
                let passed = counts.split(' ').find_map(|word| word.parse().ok());
                self.passed += passed.unwrap_or(0);
                for name in listed.take().unwrap_or_default() {
                    let output = outputs.iter().find(|(other, _)| *other == name);
                    (self.failures).push(fail(&name, output.map_or("", |(_, text)| text)));
                }
                is_running = false;
            } else if is_running && line.starts_with("error: test failed") {
                self.failures.push(fail(CRASH, ""));
            } else if line == "failures:" {
                listed = Some(Vec::new());
            } else if let Some(name) = line.strip_prefix("---- ") {
                outputs.push((name.trim_end_matches(" stdout ----").into(), String::new()));
                listed = None;
            } else if let Some(names) = &mut listed {
                names.extend(line.strip_prefix("    ").map(String::from));
            } else if let Some((_, output)) = outputs.last_mut() {
                output.extend([line, "\n"]);
            }
        }
    }
}

/// The executable that a line of cargo's announces, without its hash.
fn executable_in(line: &str) -> Option<&str> {
    if line.starts_with("   Doc-tests ") {
        return Some("doc");
    }
    let path = line.strip_prefix("     Running ")?;
    let file = path.rsplit(['/', '\\']).next()?;
    Some(file.rsplit_once('-')?.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_and_crashes_are_read() {
        let printed = "     Running unittests src/lib.rs (target/debug/deps/my_crate-0123abcd)
test a ... ok
test m::b ... FAILED

failures:

---- m::b stdout ----
  left: 1.0
    right: 2.0

failures:
    m::b

test result: FAILED. 1 passed; 1 failed; 0 ignored
error: test failed, to rerun pass `--lib`
     Running tests/deep.rs (target/debug/deps/deep-0123abcd)
fatal runtime error: stack overflow
error: test failed, to rerun pass `--test deep`
   Doc-tests my_crate
test result: ok. 2 passed; 0 failed";
        let mut results = Results::default();
        results.read(printed.lines().map(String::from));
        let failures = results.failures.iter();
        let names: Vec<_> = failures.map(|f| (&*f.executable, &*f.name)).collect();
        assert_eq!(names, [("my_crate", "m::b"), ("deep", CRASH)]);
        assert_eq!(
            results.failures[0].output,
            "  left: 1.0\n    right: 2.0\n\n"
        );
        assert_eq!(results.passed, 3);
    }
}
