//! Tries the patches in a copy, and keeps those that compile and pass their own tests.

use std::collections::BTreeSet;

use anyhow::Result;

use super::own_tests::{Baseline, Tested};
use super::{Work, changes};
use crate::compile::{self, BuildError};
use crate::edit::Change;
use crate::index::{self, PATCHES};
use crate::output::{self, problem};
use crate::scratch::Trial;
use crate::testing::{Suite, Test};
use crate::workspace::Workspace;

/// For each package, the position of each step whose patch has failed, and how.
type Blamed = Vec<Vec<(usize, String)>>;

impl Work<'_> {
    /// The kind of each crate that has a new patch, and whether only its tests have it.
    fn crates(&self) -> impl Iterator<Item = (&str, bool)> {
        let sources = &self.analysis.sources;
        let written = self.steps.iter().filter(|step| step.patch().is_some());
        let uses = written.flat_map(|step| &sources.functions[step.entry.function].uses);
        uses.map(|used| {
            let is_for_tests = used.cfgs.iter().flatten().any(|cfg| cfg.contains("test"));
            (sources.roots[used.root].kind.as_str(), is_for_tests)
        })
    }

    /// The position and module of each new patch.
    fn modules(&self) -> Vec<(usize, String)> {
        let plan = self.plan();
        let steps = self.steps.iter().enumerate();
        let written = steps.filter(|(_, step)| step.patch().is_some());
        let named =
            written.filter_map(|(at, s)| Some((at, plan.name_for(s.entry.function)?.clone())));
        named.collect()
    }

    /// Each new patch that an error points into, or into whose function it points. The changes
    /// must be in the copy, since they move lines.
    fn blame(&self, trial: &Trial<'_>, errors: &[BuildError]) -> Result<Vec<(usize, String)>> {
        let copy = trial.package(self.analysis.package);
        let now = copy.map(index::scan).transpose()?.unwrap_or_default();
        let culprit = |(position, name): (usize, String)| {
            let function = self.steps[position].entry.function;
            let path = &self.analysis.sources.functions[function].file.path;
            let guarded = now.functions.get(function)?;
            let error = errors.iter().find(|error| {
                error.places.iter().any(|(file, line)| {
                    let in_function = file == path && guarded.lines.contains(line);
                    in_function || *file == self.analysis.folder.path_of(&name)
                })
            })?;
            Some((
                position,
                format!("its patch does not compile:\n{}", error.rendered),
            ))
        };
        Ok(self.modules().into_iter().filter_map(culprit).collect())
    }
}

/// The flags that reach every new patch: those of `cargo build`, and those of `cargo test`.
fn targets(workspace: &Workspace, work: &[Work<'_>]) -> [Vec<String>; 2] {
    let (mut built, mut tested) = (BTreeSet::new(), BTreeSet::new());
    for (kind, is_for_tests) in work.iter().flat_map(Work::crates) {
        let flag = match kind {
            "lib" => "--lib",
            "bin" => "--bins",
            "example" => "--examples",
            "bench" => "--benches",
            _ => "--tests",
        };
        // A benchmark has a harness of its own.
        tested.extend((kind != "bench").then_some(flag));
        match kind {
            "lib" | "bin" => built.extend(is_for_tests.then_some("--tests")),
            _ => _ = built.insert(flag),
        }
    }
    let mut built: Vec<_> = built.into_iter().map(String::from).collect();
    if !built.is_empty() {
        built.extend(Suite::unit_tests(workspace).targets);
    }
    [built, tested.into_iter().map(String::from).collect()]
}

/// Withdraws the patches that fail, until the rest pass together. With `tests`, says how the
/// crate's own do with those.
pub fn settle(
    workspace: &Workspace,
    trial: &Trial<'_>,
    tests: Option<&Baseline<'_>>,
    work: &mut [Work<'_>],
) -> Result<Option<Tested>> {
    let [built, _] = targets(workspace, work);
    let build = |changes: &[Change]| {
        output::status("Checking", "that the patched code compiles");
        trial.build(changes, |cargo| {
            let mut errors = cargo.build(&built)?.errors;
            // A stale patch that this run was not asked to renew objects, as it did before.
            errors.retain(|error| !error.headline().contains("cargo ofp repair"));
            Ok(errors)
        })
    };
    loop {
        let changes = changes(work)?;
        if changes.is_empty() {
            return Ok(None);
        }
        let errors = build(&changes)?;
        let blamed = match errors.is_empty() {
            true => test(workspace, trial, tests, &changes, work)?,
            false => blame(trial, work, &errors)?,
        };
        if blamed.iter().any(|blamed| !blamed.is_empty()) {
            for (work, blamed) in work.iter_mut().zip(blamed) {
                for (position, why) in blamed {
                    work.steps[position].withdraw(why);
                }
            }
        } else if !errors.is_empty() {
            return Err(failure(&errors, !build(&[])?.is_empty()));
        } else {
            let tested = tests.map(|tests| tests.judge(&changes, work)).transpose()?;
            let Some(((package, position), why)) = tested.as_ref().and_then(|t| t.hang.clone())
            else {
                let steps = work.iter().flat_map(|work| &work.steps);
                for step in steps.filter(|step| step.patch().is_some()) {
                    crate::withdrawn::note(step.analysis, step.entry, None);
                }
                return Ok(tested);
            };
            work[package].steps[position].withdraw(why);
        }
        output::status("Retrying", "without the patches that failed");
    }
}

fn blame(trial: &Trial<'_>, work: &[Work<'_>], errors: &[BuildError]) -> Result<Blamed> {
    work.iter().map(|work| work.blame(trial, errors)).collect()
}

/// Runs the tests in the new modules, which hold true values.
fn test(
    workspace: &Workspace,
    trial: &Trial<'_>,
    tests: Option<&Baseline<'_>>,
    changes: &[Change],
    work: &[Work<'_>],
) -> Result<Blamed> {
    let [_, targets] = targets(workspace, work);
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    output::status("Testing", "the new patches as compiled");
    let errors = trial.build(changes, |cargo| Ok(cargo.build_tests(&targets)?.errors))?;
    if let Some(error) = errors.first() {
        let blamed = blame(trial, work, &errors)?;
        if blamed.iter().all(Vec::is_empty) {
            let why = error.headline();
            output::warn(format_args!("the patches' tests were not run: {why}"));
        }
        return Ok(blamed);
    }
    let prefix = |module: &str| format!("{PATCHES}::{module}::");
    let modules: Vec<_> = work.iter().map(Work::modules).collect();
    let suite = Suite {
        documented: Vec::new(),
        targets,
        docs: false,
        arguments: modules.iter().flatten().map(|(_, m)| prefix(m)).collect(),
    };
    let results = trial.test(&suite, tests.map(|tests| tests.before))?;
    let failed = |package: &str, (position, module): (usize, String)| {
        let is_its =
            |t: &&Test| t.target.package == package && t.name.starts_with(&prefix(&module));
        let failure = results.failures().find(is_its)?;
        let said = failure.message();
        Some((
            position,
            format!("as compiled, its patch fails its own test: {said}"),
        ))
    };
    let blamed = work.iter().zip(modules).map(|(work, modules)| {
        let package = &work.analysis.package.name;
        let modules = modules.into_iter();
        modules
            .filter_map(|module| failed(package, module))
            .collect()
    });
    Ok(blamed.collect())
}

fn failure(errors: &[BuildError], was_broken: bool) -> anyhow::Error {
    let (cause, remedy) = if was_broken {
        (
            "the crate does not compile, with or without the patches",
            "fix the errors, run `cargo test`, then `cargo ofp repair` again",
        )
    } else {
        (
            "the crate does not compile with the patches",
            "`cargo ofp repair --dry-run` shows the changes; try one function at a time",
        )
    };
    let shown = compile::first_of(errors);
    problem(
        format!("{cause}, so nothing was changed\n\n{shown}\n"),
        remedy,
    )
}
