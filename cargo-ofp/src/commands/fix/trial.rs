//! Compiles and tests the fixes, and withdraws those that fail, until the rest pass together.

use std::ops::RangeInclusive;

use anyhow::Result;
use syn::visit::{self, Visit};

use super::attempt::{Attempt, Stage, changes};
use super::{Job, OwnTests};
use crate::compile::{self, BuildError};
use crate::edit::Change;
use crate::index::name_of;
use crate::output::{self, count, problem};
use crate::testing::blame::{self, Blame};
use crate::testing::{End, Results, Suite, Test, TestChanges};

/// The crate's own tests, and what they did without any fix.
type Own<'a> = (&'a OwnTests<'a>, &'a Results);

/// What one trial showed.
enum Shown {
    Errors(Vec<BuildError>),
    Results(Results),
    /// The doc tests were not run, since these failures must be dealt with first.
    FirstResults(Results),
}

/// Leaves only the fixes that pass, or stops at one that is to be sought again. If the crate's own tests ran with those, says how they did.
pub fn settle(job: &Job<'_>, fixes: &mut [Attempt<'_>]) -> Result<Option<TestChanges>> {
    let tests = job.tests.as_ref();
    let tests = tests.filter(|_| fixes.iter().any(Attempt::is_live));
    let before = tests.map(|own| (own.baseline)()).transpose()?;
    let own = tests.zip(before.as_ref());
    // The failures that have been looked into.
    let mut known = Results::default();
    while fixes.iter().any(Attempt::is_live) && fixes.iter().all(|fix| fix.stage == Stage::Tried) {
        let changes = changes(fixes.iter(), true);
        let live = fixes.iter().filter(|fix| fix.is_live());
        output::status("Checking", count(live.clone().count(), "fix"));
        let mut suite = Suite::unit_tests(job.workspace);
        match tests {
            // A filter of the user's would leave out the new tests.
            Some(own)
                if own.suite.arguments.is_empty() && own.suite.covers(&suite, job.workspace) =>
            {
                suite = own.suite.clone();
            }
            _ => (suite.arguments).extend(live.map(|fix| fix.spellings[0].test_name.clone())),
        }
        let others = tests.map(|own| own.suite).filter(|own| **own != suite);
        let suites: Vec<_> = [&suite].into_iter().chain(others).collect();
        match try_out(job, &changes, &suites, before.as_ref(), &known)? {
            Shown::Errors(errors) => blame_errors(fixes, &changes, &errors)?,
            Shown::FirstResults(results) => {
                if blame_failures(job, own, fixes, &results)? {
                    known.tests.extend(results.failures().cloned());
                }
            }
            Shown::Results(results) => {
                if blame_failures(job, own, fixes, &results)? {
                    let pinned = fixes.iter().flat_map(|fix| &fix.pinned);
                    let pinned: Vec<_> = pinned.map(|(test, _)| test).collect();
                    return Ok(before.map(|before| TestChanges::of(&before, &results, &pinned)));
                }
            }
        }
    }
    Ok(None)
}

fn try_out(
    job: &Job<'_>,
    changes: &[Change],
    suites: &[&Suite],
    before: Option<&Results>,
    known: &Results,
) -> Result<Shown> {
    let errors = job.trial.build(changes, |cargo| {
        // Tests have `std` even where the crate does not.
        let mut errors = cargo.build(&[] as &[&str])?.errors;
        for suite in suites {
            if errors.is_empty() {
                errors = suite.build(cargo)?;
            }
        }
        Ok(errors)
    })?;
    if !errors.is_empty() {
        return Ok(Shown::Errors(errors));
    }
    let mut results = Results::default();
    for suite in suites {
        let compiled = Suite {
            docs: false,
            ..(*suite).clone()
        };
        (results.tests).extend(job.trial.test(&compiled, before)?.tests);
    }
    // Each doc test is compiled by itself, which can take minutes.
    for suite in suites.iter().filter(|suite| suite.docs) {
        if before.is_some_and(|old| results.new_failures(old).any(|new| !known.shows(new))) {
            return Ok(Shown::FirstResults(results));
        }
        let docs = Suite {
            targets: Vec::new(),
            ..(*suite).clone()
        };
        results.tests.extend(job.trial.test(&docs, before)?.tests);
    }
    Ok(Shown::Results(results))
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
fn blame_errors(
    fixes: &mut [Attempt<'_>],
    changes: &[Change],
    errors: &[BuildError],
) -> Result<()> {
    let mut blamed = Vec::new();
    let mut nearby = Vec::new();
    for (index, fix) in fixes.iter().enumerate().filter(|(_, fix)| fix.is_live()) {
        let (file, function) = (&fix.file, fix.function());
        let change = changes.iter().find(|change| change.path == file.path);
        let now = functions_in(change.and_then(|c| c.after.as_deref()).unwrap_or_default());
        let error_in = |lines: &RangeInclusive<u32>| {
            let is_in = |(path, line): &(_, u32)| file.path == *path && lines.contains(line);
            errors.iter().find(|error| error.places.iter().any(is_in))
        };
        let named = |name: String| now.iter().filter(move |(other, _)| name_of(other) == name);
        // Lines have moved, but its place among the functions of its name has not.
        let name = function.path.rsplit("::").next().unwrap_or_default();
        let is_earlier = |(other, lines): &(String, RangeInclusive<u32>)| {
            name_of(other) == name && *lines.start() < function.span.start.0
        };
        let earlier = functions_in(&file.text).into_iter().filter(is_earlier);
        let spelling = &fix.spellings[0];
        let is_helper = |name: &str| {
            let starts = [format!("fn {name}("), format!("fn {name}<")];
            spelling
                .helpers
                .iter()
                .any(|helper| starts.iter().any(|it| helper.contains(it)))
        };
        let helpers = now.iter().filter(|(name, _)| is_helper(name));
        let mut code = named(name.into())
            .nth(earlier.count())
            .into_iter()
            .chain(helpers);
        let mut test = named(spelling.test_name.clone());
        let mut rewritten = fix.rewritten.iter().filter(|it| it.file.path != file.path);
        let elsewhere = rewritten.find_map(|own| {
            errors
                .iter()
                .find(|it| it.places.iter().any(|it| it.0 == own.file.path))
        });
        if let Some(error) = code.find_map(|(_, lines)| error_in(lines)) {
            blamed.push((index, error, false));
        } else if let Some(error) = test.find_map(|(_, lines)| error_in(lines)) {
            blamed.push((index, error, true));
        } else {
            // Such as an import that is no longer used, where warnings are denied.
            nearby.extend(
                error_in(&(0..=u32::MAX))
                    .or(elsewhere)
                    .map(|error| (index, error, false)),
            );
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

impl Attempt<'_> {
    /// Gives up its test, if the test is at fault and there is another, or else its spelling.
    fn demote(&mut self, is_the_test: bool, why: String) {
        let tests = &mut self.spellings[0].tests;
        // The compiled crate has shown a rewrite to be right, with or without a test.
        if is_the_test && (tests.len() > 1 || !self.rewritten.is_empty()) {
            tests.remove(0);
        } else if self.spellings.len() > 1 {
            self.spellings.remove(0);
        } else {
            self.withdraw(why);
        }
    }

    fn owns(&self, failure: &Test) -> bool {
        let name = failure.name.rsplit("::").next();
        let (module, _) = failure.name.rsplit_once("::").unwrap_or_default();
        let (module, _) = module.rsplit_once("::").unwrap_or_default();
        let is_here = failure.target.package == self.analysis.package.name;
        self.is_live()
            && is_here
            && name == Some(&self.spellings[0].test_name)
            && self.path().contains(module)
    }
}

/// Returns whether the fixes can stay as they are.
fn blame_failures(
    job: &Job<'_>,
    own: Option<Own<'_>>,
    fixes: &mut [Attempt<'_>],
    results: &Results,
) -> Result<bool> {
    let tried: Vec<_> = (0..fixes.len()).filter(|&i| fixes[i].is_live()).collect();
    let none = Results::default();
    let failures = results.new_failures(own.map_or(&none, |(_, before)| before));
    let (new_tests, old_tests): (Vec<_>, Vec<_>) =
        failures.partition(|failure| fixes.iter().any(|fix| fix.owns(failure)));
    for fix in fixes.iter_mut() {
        if new_tests.iter().any(|failure| fix.owns(failure)) {
            // No other test can make up for a reproducer that still fails.
            let is_the_test = !fix.spellings[0].tests[0].is_reproducer;
            fix.demote(
                is_the_test,
                "as compiled, its fix misses the true value".into(),
            );
        }
    }
    let mut is_settled = new_tests.is_empty();
    let Some((own, before)) = own else {
        return Ok(is_settled);
    };
    let (mut pinned, mut changed) = (Vec::new(), Vec::new());
    for failure in old_tests {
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
        output::status("Examining", failure);
        let blame = Blame::of(failure, own.suite, job.analyses, own.replay)?;
        let is_reached = |fix: &Attempt<'_>| blame.reaches(fix.package, fix.entry.function);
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
                let Some(index) = culprit(job, (own, before), fixes, failure, suspects)? else {
                    continue;
                };
                let detail = pin.map_or(String::new(), |pin| format!(": {}", pin.describe()));
                match failure.end {
                    End::Hung => fixes[index].withdraw(format!("its fix makes {failure} hang")),
                    _ => fixes[index].retreat(format!("its fix breaks {failure}{detail}")),
                }
                changed.push(index);
                is_settled = false;
            }
        }
    }
    fixes.iter_mut().for_each(|fix| fix.pinned.clear());
    for (index, pin) in pinned {
        fixes[index].pinned.push(pin);
    }
    Ok(is_settled)
}

/// A fix that breaks a test. `None` if the test fails without any.
fn culprit(
    job: &Job<'_>,
    (own, before): Own<'_>,
    fixes: &[Attempt<'_>],
    failure: &Test,
    suspects: Vec<usize>,
) -> Result<Option<usize>> {
    let alone = own.suite.only(failure);
    let live: Vec<_> = (0..fixes.len()).filter(|&i| fixes[i].is_live()).collect();
    blame::culprit(suspects, &live, |indices| {
        let changes = changes(indices.iter().map(|&index| &fixes[index]), false);
        Ok(
            match try_out(job, &changes, &[&alone], Some(before), before)? {
                Shown::Errors(_) => true,
                Shown::Results(now) | Shown::FirstResults(now) => now.shows(failure),
            },
        )
    })
}
