//! Runs a crate's tests, and reads what came of them.

pub mod blame;
mod reader;
mod results;
mod runner;
mod switched_off;

use std::fs;
use std::path::Path;

use anyhow::Result;

pub use self::results::{End, Results, Target, Test, TestChanges};
pub use self::switched_off::switch_on;
use crate::arguments::Tests;
use crate::compile::{BuildError, Cargo};
use crate::workspace::Workspace;

/// Which tests to run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suite {
    /// Cargo's flags for the targets, such as `--lib`; empty if only doc tests run.
    pub targets: Vec<String>,
    /// Whether doc tests run.
    pub docs: bool,
    /// If not empty, the names of the only files whose doc tests do.
    pub documented: Vec<String>,
    /// What the test executables are given.
    pub arguments: Vec<String>,
}

impl Suite {
    /// Every test.
    pub fn whole() -> Self {
        Self {
            targets: vec!["--tests".into()],
            docs: true,
            ..Self::default()
        }
    }

    /// The tests that the user chose, or else every test.
    pub fn chosen(tests: &Tests) -> Self {
        let switches = [
            (tests.lib, "--lib"),
            (tests.bins, "--bins"),
            (tests.tests, "--tests"),
        ];
        let switches = switches.iter().filter(|s| s.0).map(|s| s.1.to_owned());
        let named = tests.test.iter().map(|name| format!("--test={name}"));
        let mut targets: Vec<_> = switches.chain(named).collect();
        let is_all = targets.is_empty() && !tests.doc;
        targets.extend(is_all.then(|| "--tests".into()));
        Self {
            targets,
            docs: is_all || tests.doc,
            documented: Vec::new(),
            arguments: tests.arguments.clone(),
        }
    }

    /// The unit tests of the libraries and binaries.
    pub fn unit_tests(workspace: &Workspace) -> Self {
        let targets = workspace.packages.iter().flat_map(|p| &p.targets);
        let has = |kind| targets.clone().any(|target| target.kind() == kind);
        let mut flags = Vec::from_iter(has("lib").then(|| "--lib".into()));
        // The harness cannot be the `main` of a program that has an entry point of its own.
        let (bare, programs): (Vec<_>, Vec<_>) = (targets.clone().filter(|it| it.kind() == "bin"))
            .partition(|it| {
                let has_no_main = |text: String| text.contains("#![no_main]");
                it.has_unit_tests_off() && fs::read_to_string(&it.src_path).is_ok_and(has_no_main)
            });
        if bare.is_empty() {
            flags.extend(has("bin").then(|| "--bins".into()));
        } else {
            let programs = programs.iter().filter(|it| it.required_features.is_empty());
            flags.extend(programs.map(|it| format!("--bin={}", it.name)));
        }
        Self {
            targets: flags,
            ..Self::default()
        }
    }

    /// Whether it runs every target that the other does.
    pub fn covers(&self, other: &Self, workspace: &Workspace) -> bool {
        let has = |flag: &str| self.targets.iter().any(|own| own == flag);
        has("--tests") && !workspace.has_unit_tests_off()
            || other.targets.iter().all(|flag| has(flag))
    }

    /// The least part of it that is sure to hold this test.
    pub fn only(&self, test: &Test) -> Self {
        let docs = test.target.is_doc();
        let arguments = match (test.is_whole_target(), docs) {
            (true, _) => self.arguments.clone(),
            // Rustdoc splits a filter at spaces, and a name reads `FILE - ITEM (line N)`. The crate's
            // own documentation has no item.
            (false, true) => {
                let item = test.name.split(' ').nth(2).filter(|it| *it != "(line");
                Vec::from_iter(item.or(test.name.split(' ').next()).map(String::from))
            }
            (false, false) => vec![
                "--exact".into(),
                "--include-ignored".into(),
                test.name.clone(),
            ],
        };
        Self {
            targets: Vec::from_iter((!docs).then(|| test.target.flag())),
            docs,
            documented: Vec::new(),
            arguments,
        }
    }

    /// Builds the tests. Doc tests are built as they run.
    pub fn build(&self, cargo: &Cargo) -> Result<Vec<BuildError>> {
        match self.targets.is_empty() {
            true => Ok(Vec::new()),
            false => Ok(cargo.build_tests(&self.targets)?.errors),
        }
    }

    /// Runs the tests of guarded code, so that `folder` holds the records of this run alone.
    pub fn record(&self, cargo: &Cargo, first: Option<&Results>, folder: &Path) -> Result<Results> {
        let _ = fs::remove_dir_all(folder.join("ofp"));
        self.run(&cargo.recording_in(folder), first)
    }

    /// Runs the tests. After one has aborted or hung, the rest are run without it.
    ///
    /// `first` is an earlier run, of code without any fix. It sets the time limit, and the tests
    /// that hung in it are left out. Any other test that hangs then ends the run, since a fix that
    /// makes one test wait out the limit is likely to do that to many.
    pub fn run(&self, cargo: &Cargo, first: Option<&Results>) -> Result<Results> {
        runner::run(self, cargo, first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doc_test_is_chosen_by_its_item_or_else_its_file() {
        let target = Target {
            package: "p".into(),
            kind: "doc".into(),
            name: "p".into(),
        };
        for (name, filter) in [
            ("src/lib.rs - a::f (line 3)", "a::f"),
            ("src/lib.rs - (line 27)", "src/lib.rs"),
        ] {
            let test = Test::new(&target, name, End::Failed);
            assert_eq!(Suite::whole().only(&test).arguments, [filter]);
        }
    }
}
