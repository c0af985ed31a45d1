//! Compiles and tests the fixes, and withdraws those that fail, until the rest pass together.
//!
//! Each trial is a transaction that is rolled back, so a run that is killed leaves no fix that has
//! not passed.

use std::ops::RangeInclusive;

use anyhow::Result;
use syn::visit::{self, Visit};

use super::{Fix, Job, OwnTests, changes};
use crate::compile::{self, BuildError};
use crate::edit::{Change, Transaction};
use crate::inline::HELPER;
use crate::output::{self, count, problem};
use crate::source::name_of;
use crate::testing::blame::Blame;
use crate::testing::{Failure, Suite};

/// What one trial showed.
enum Trial {
    Errors(Vec<BuildError>),
    Failures(Vec<Failure>),
    /// The doc tests were not run, since these must be dealt with first.
    FirstFailures(Vec<Failure>),
}

/// Writes the fixes that pass.
pub fn write(job: &Job<'_>, fixes: &mut [Fix<'_>]) -> Result<()> {
    // The failures that have been looked into.
    let mut known = Vec::from_iter(job.tests.iter().flat_map(|own| own.failing).cloned());
    while fixes.iter().any(Fix::is_live) {
        let changes = changes(fixes.iter(), true);
        let live = fixes.iter().filter(|fix| fix.is_live());
        output::status("Checking", count(live.clone().count(), "fix"));
        let mut suite = Suite::unit_tests(job.workspace);
        match &job.tests {
            // A filter of the user's would leave out the new tests.
            Some(own) if own.suite.arguments.is_empty() && own.suite.covers(&suite) => {
                suite = own.suite.clone();
            }
            _ => (suite.arguments).extend(live.map(|fix| fix.spellings[0].test_name.clone())),
        }
        let own = job.tests.iter().map(|own| own.suite);
        let suites: Vec<_> = [&suite]
            .into_iter()
            .chain(own.filter(|s| **s != suite))
            .collect();
        let is_settled = match try_out(job, changes.clone(), &suites, &known)? {
            Trial::Errors(errors) => blame_errors(fixes, &changes, &errors).map(|()| false)?,
            Trial::Failures(failures) => blame_failures(job, fixes, &failures)?,
            Trial::FirstFailures(failures) => {
                if blame_failures(job, fixes, &failures)? {
                    known.extend(failures);
                }
                false
            }
        };
        if is_settled {
            break;
        }
    }
    Transaction::begin(&job.workspace.root, changes(fixes.iter(), false))?.commit()
}

fn try_out(
    job: &Job<'_>,
    changes: Vec<Change>,
    suites: &[&Suite],
    known: &[Failure],
) -> Result<Trial> {
    let transaction = Transaction::begin(&job.workspace.root, changes)?;
    let attempt = || {
        // Tests have `std` even where the crate does not.
        let mut errors = job.cargo.build(&[] as &[&str])?.errors;
        for suite in suites.iter().filter(|suite| !suite.targets.is_empty()) {
            if errors.is_empty() {
                errors = job.cargo.build_tests(&suite.targets)?.errors;
            }
        }
        if !errors.is_empty() {
            return Ok(Trial::Errors(errors));
        }
        let mut failures = Vec::new();
        for suite in suites {
            let compiled = Suite {
                docs: false,
                ..(*suite).clone()
            };
            failures.extend(compiled.run(&job.cargo)?.failures);
        }
        // Each doc test is compiled by itself, which can take minutes.
        for suite in suites.iter().filter(|suite| suite.docs) {
            if !(failures.iter()).all(|new| known.iter().any(|old| old.is_same_test(new))) {
                return Ok(Trial::FirstFailures(failures));
            }
            let docs = Suite {
                targets: Vec::new(),
                ..(*suite).clone()
            };
            failures.extend(docs.run(&job.cargo)?.failures);
        }
        Ok(Trial::Failures(failures))
    };
    let trial = attempt();
    transaction.roll_back().and(trial)
}

/// The name and lines of each function in some source, outer ones first.
fn functions_in(text: &str) -> Vec<(String, RangeInclusive<u32>)> {
    struct Functions(Vec<(String, RangeInclusive<u32>)>);
    impl Visit<'_> for Functions {
        fn visit_signature(&mut self, signature: &syn::Signature) {
            let line = signature.ident.span().start().line as u32;
            self.0.push((signature.ident.to_string(), line..=line));
        }
        fn visit_block(&mut self, block: &syn::Block) {
            let end = block.brace_token.span.close().end().line as u32;
            if let Some((_, lines)) = self.0.last_mut() {
                *lines = *lines.start()..=end.max(*lines.end());
            }
            visit::visit_block(self, block);
        }
    }
    let mut functions = Functions(Vec::new());
    if let Ok(tree) = syn::parse_file(text) {
        functions.visit_file(&tree);
    }
    functions.0
}

/// Moves each fix that an error points into on to its next test or its next spelling.
fn blame_errors(fixes: &mut [Fix<'_>], changes: &[Change], errors: &[BuildError]) -> Result<()> {
    let mut blamed = Vec::new();
    let mut nearby = Vec::new();
    for (index, fix) in fixes.iter().enumerate().filter(|(_, fix)| fix.is_live()) {
        let (file, function) = (&fix.guarded().file, &fix.guarded().function);
        let change = changes.iter().find(|change| change.path == file.path);
        let now = functions_in(change.and_then(|c| c.after.as_deref()).unwrap_or_default());
        let error_in = |lines: &RangeInclusive<u32>| {
            let is_in = |(path, line): &(_, u32)| file.path == *path && lines.contains(line);
            errors.iter().find(|error| error.places.iter().any(is_in))
        };
        let named = |name: String| now.iter().filter(move |(other, _)| *other == name);
        // Lines have moved, but its place among the functions of its name has not.
        let name = function.path.rsplit("::").next().unwrap_or_default();
        let is_earlier = |(other, lines): &(String, RangeInclusive<u32>)| {
            name_of(other) == name && *lines.start() < function.span.start.0
        };
        let earlier = functions_in(&file.text).into_iter().filter(is_earlier);
        let spelling = &fix.spellings[0];
        let is_helper = |name: &str| {
            let is_its = |helper: &String| helper.contains(&format!("fn {name}"));
            name.starts_with(HELPER) && spelling.helpers.iter().any(is_its)
        };
        let helpers = now.iter().filter(|(name, _)| is_helper(name));
        let mut code = named(name.into())
            .nth(earlier.count())
            .into_iter()
            .chain(helpers);
        let mut test = named(spelling.test_name.clone());
        if let Some(error) = code.find_map(|(_, lines)| error_in(lines)) {
            blamed.push((index, error, false));
        } else if let Some(error) = test.find_map(|(_, lines)| error_in(lines)) {
            blamed.push((index, error, true));
        } else {
            // Such as an import that is no longer used, where warnings are denied.
            nearby.extend(error_in(&(0..=u32::MAX)).map(|error| (index, error, false)));
        }
    }
    if blamed.is_empty() && nearby.is_empty() {
        let errors = compile::first_of(errors);
        return Err(problem(
            format!("the crate or its tests do not compile, so nothing was changed\n\n{errors}\n"),
            "make `cargo test --no-run` pass, or choose what does with --lib or --features",
        ));
    }
    for (index, error, is_in_test) in if blamed.is_empty() { nearby } else { blamed } {
        let why = format!("its fix does not compile: {}", error.headline());
        fixes[index].demote(is_in_test, why);
    }
    Ok(())
}

impl Fix<'_> {
    /// Gives up its test, if the test is at fault and there is another, or else its spelling.
    fn demote(&mut self, is_the_test: bool, why: String) {
        let tests = &mut self.spellings[0].tests;
        if is_the_test && tests.len() > 1 {
            tests.remove(0);
        } else if self.spellings.len() > 1 {
            self.spellings.remove(0);
        } else {
            self.withdraw(why);
        }
    }

    fn owns(&self, failure: &Failure) -> bool {
        let name = failure.name.rsplit("::").next();
        let (module, _) = failure.name.rsplit_once("::").unwrap_or_default();
        let (module, _) = module.rsplit_once("::").unwrap_or_default();
        self.is_live() && name == Some(&self.spellings[0].test_name) && self.path().contains(module)
    }
}

/// Returns whether the fixes can stay as they are.
fn blame_failures(job: &Job<'_>, fixes: &mut [Fix<'_>], failures: &[Failure]) -> Result<bool> {
    let tried: Vec<_> = (0..fixes.len()).filter(|&i| fixes[i].is_live()).collect();
    let (new_tests, old_tests): (Vec<_>, Vec<_>) =
        (failures.iter()).partition(|failure| fixes.iter().any(|fix| fix.owns(failure)));
    for fix in fixes.iter_mut() {
        if new_tests.iter().any(|failure| fix.owns(failure)) {
            fix.demote(true, "as compiled, its fix misses the true value".into());
        }
    }
    let mut is_settled = new_tests.is_empty();
    let Some(own) = &job.tests else {
        return Ok(is_settled);
    };
    let (mut pinned, mut changed) = (Vec::new(), Vec::new());
    for failure in old_tests {
        if own.failing.iter().any(|old| old.is_same_test(failure)) {
            continue;
        }
        let mut known = fixes.iter().enumerate().flat_map(|(index, fix)| {
            let same = fix
                .pinned
                .iter()
                .filter(|(old, _)| old.has_same_message(failure));
            same.map(move |pin| (index, pin.clone()))
        });
        if let Some(known) = known.next() {
            pinned.push(known);
            continue;
        }
        output::status("Examining", &failure.name);
        let blame = Blame::of(failure, own.suite, job.analyses, own.replay)?;
        let is_reached = |fix: &Fix<'_>| blame.reaches(fix.package, fix.entry.function);
        let suspects = tried
            .iter()
            .copied()
            .filter(|&index| is_reached(&fixes[index]));
        let suspects: Vec<_> = suspects.collect();
        match (blame.pin, &suspects[..]) {
            (Some(pin), [first, ..]) if pin.is_wrong() => {
                pinned.push((*first, (failure.clone(), pin.describe())));
            }
            // The next trial shows whether it still fails.
            _ if suspects
                .iter()
                .any(|index| !fixes[*index].is_live() || changed.contains(index)) => {}
            (pin, _) => {
                if let Some(index) = culprit(job, own, fixes, failure, suspects)? {
                    let detail = pin.map_or(String::new(), |pin| format!(": {}", pin.describe()));
                    changed.push(index);
                    fixes[index].retreat(format!("its fix breaks `{}`{detail}", failure.name));
                    is_settled = false;
                }
            }
        }
    }
    fixes.iter_mut().for_each(|fix| fix.pinned.clear());
    for (index, pin) in pinned {
        fixes[index].pinned.push(pin);
    }
    Ok(is_settled)
}

/// Finds, by halves, a fix that breaks a test. `None` if the test fails without any.
fn culprit(
    job: &Job<'_>,
    own: &OwnTests<'_>,
    fixes: &[Fix<'_>],
    failure: &Failure,
    mut suspects: Vec<usize>,
) -> Result<Option<usize>> {
    let alone = own.suite.only(failure).unwrap_or_else(|| own.suite.clone());
    let fails_with = |indices: &[usize]| {
        let changes = changes(indices.iter().map(|&index| &fixes[index]), false);
        anyhow::Ok(match try_out(job, changes, &[&alone], own.failing)? {
            Trial::Errors(_) => true,
            Trial::Failures(now) | Trial::FirstFailures(now) => {
                now.iter().any(|other| other.is_same_test(failure))
            }
        })
    };
    if suspects.is_empty() {
        // It may fail by chance, or call a fixed function only from another process.
        if fails_with(&[])? {
            return Ok(None);
        }
        suspects.extend((0..fixes.len()).filter(|&index| fixes[index].is_live()));
    }
    while suspects.len() > 1 {
        let later = suspects.split_off(suspects.len() / 2);
        if !fails_with(&suspects)? {
            suspects = later;
        }
    }
    Ok(suspects.pop())
}
