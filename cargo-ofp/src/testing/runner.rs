//! Gets a result for every test that can have one, even if some abort or hang.
//!
//! One `cargo test` is normally enough. If a target is cut short, its tests are listed and those
//! without a result are run again: first on one thread, where the harness names a test before it
//! starts, and so names the one at fault; then the rest without that one.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::Suite;
use super::reader::{Reader, Section};
use super::results::{End, Results, Target, Test};
use crate::compile::Cargo;
use crate::process;
use crate::progress::Progress;

/// How long a first run may go without a result.
const FIRST_LIMIT: Duration = Duration::from_secs(300);
/// A later run may wait this many times as long as the first one's slowest target took.
const SLACK: u32 = 5;
/// It may always wait this long, so that a busy machine is not taken for a hang.
const LEAST_LIMIT: Duration = Duration::from_secs(20);
/// How much of a command line names may take. Windows allows 32,767 characters in all.
const NAME_BYTES: usize = 24_000;
const ONE_THREAD: &str = "--test-threads=1";

struct Runner<'a> {
    cargo: &'a Cargo,
    progress: &'a Progress,
    /// The user's, for the test executables.
    arguments: Vec<String>,
    first: Option<&'a Results>,
    limit: Duration,
    slowest_target: Duration,
    tests: BTreeMap<(Target, String), Test>,
    /// The targets all of whose tests are known, since they ran to their end or were listed.
    whole: BTreeSet<Target>,
    /// Those that started and did not end.
    cut_short: BTreeSet<Target>,
    /// Where the last run ended with no test to blame, and whether by the time limit.
    unexplained: Option<(Target, bool)>,
}

/// See [`Suite::run`].
pub fn run(suite: &Suite, cargo: &Cargo, first: Option<&Results>) -> Result<Results> {
    let learnt = first.map(|first| LEAST_LIMIT.max(first.slowest_target * SLACK));
    Progress::watch("Testing", |progress| {
        let mut runner = Runner {
            cargo,
            progress,
            arguments: readable(&suite.arguments),
            first,
            limit: cargo.timeout.or(learnt).unwrap_or(FIRST_LIMIT),
            slowest_target: Duration::ZERO,
            tests: BTreeMap::new(),
            whole: BTreeSet::new(),
            cut_short: BTreeSet::new(),
            unexplained: None,
        };
        if !suite.targets.is_empty() {
            runner.run_targets(&suite.targets)?;
        }
        if suite.docs {
            runner.arguments.extend_from_slice(&suite.documented);
            runner.finish("--doc")?;
        }
        runner.rank_doc_tests();
        Ok(Results {
            tests: runner.tests.into_values().collect(),
            slowest_target: runner.slowest_target,
            limit: runner.limit,
        })
    })
}

/// The arguments less those that change how results are printed, which the user does not see.
fn readable(arguments: &[String]) -> Vec<String> {
    let (mut kept, mut words) = (Vec::new(), arguments.iter());
    while let Some(word) = words.next() {
        match word.split('=').next().unwrap_or(word) {
            "--format" | "--color" if !word.contains('=') => _ = words.next(),
            "--format" | "--color" | "-q" | "--quiet" | "--nocapture" | "--no-capture" => {}
            _ => kept.push(word.clone()),
        }
    }
    kept
}

/// The filter for a test. Rustdoc splits one at spaces, which leaves a doc test only its line.
fn filter(test: &Test) -> &str {
    test.name.rsplit(' ').next().unwrap_or_default()
}

impl<'a> Runner<'a> {
    fn hung_at_first(&self) -> impl Iterator<Item = &'a Test> + use<'a> {
        (self.first.into_iter()).flat_map(|first| first.that(End::Hung))
    }

    fn has_new_hang(&self) -> bool {
        let mut hung = self.tests.values().filter(|test| test.end == End::Hung);
        (self.first).is_some_and(|first| hung.any(|test| !first.shows(test)))
    }

    fn with_flag(&self, flag: &str) -> impl Iterator<Item = &Test> {
        (self.tests.values()).filter(move |test| test.target.flag() == flag)
    }

    fn run_targets(&mut self, flags: &[String]) -> Result<()> {
        let mut flags: Vec<_> = flags.iter().map(String::as_str).collect();
        let would_hang = self.hung_at_first().any(|test| !test.target.is_doc());
        flags.extend(would_hang.then_some("--no-run"));
        let mut left = self.attempt(&flags, &self.arguments.clone(), true)?;
        left.retain(|target| !self.whole.contains(target));
        // The one that was stopped comes first, while it is known which that is.
        let last = self.unexplained.as_ref().map(|(target, _)| target.flag());
        let mut flags = Vec::from_iter(BTreeSet::from_iter(left.iter().map(Target::flag)));
        flags.sort_by_key(|flag| Some(flag) != last.as_ref());
        for flag in flags {
            self.finish(&flag)?;
        }
        for target in left.iter().filter(|target| !self.whole.contains(target)) {
            if !self.tests.keys().any(|(other, _)| other == target) {
                let never_started = Test::new(target, "", End::NotRun);
                (self.tests).insert((target.clone(), String::new()), never_started);
            }
        }
        Ok(())
    }

    /// Runs what is left of the targets that one flag chooses. To choose one package's alone would
    /// change the features that it is built with.
    fn finish(&mut self, flag: &str) -> Result<()> {
        if self.has_new_hang() {
            return Ok(());
        }
        let hung = Vec::from_iter(self.hung_at_first().filter(|t| t.target.flag() == flag));
        let is_cut_short = |runner: &Self| runner.cut_short.iter().any(|t| t.flag() == flag);
        if hung.is_empty() && !is_cut_short(self) {
            self.attempt(&[flag], &self.arguments.clone(), true)?;
        }
        for test in hung.iter().filter(|test| test.is_whole_target()) {
            self.note((*test).clone(), true);
        }
        // A harness of its own cannot be asked to leave a test out.
        let is_stuck = |test: &Test| test.is_whole_target() && test.end == End::Hung;
        if hung.is_empty() && !is_cut_short(self) || self.with_flag(flag).any(is_stuck) {
            return Ok(());
        }
        let listing = [&self.arguments[..], &["--list".to_owned()]].concat();
        let (listed, _) = self.cargo_test(&[flag], &listing)?;
        for section in listed.sections.into_iter().filter(|s| s.is_listed) {
            self.whole.insert(section.target);
            (section.tests.into_iter()).for_each(|test| self.note(test, true));
        }
        self.rank_doc_tests();
        for test in self.tests.values_mut() {
            if hung.iter().any(|old| old.is_same_test(test)) {
                test.end = End::Hung;
            }
        }
        let mut tried = None;
        loop {
            let one_thread = self.is_culprit_unknown();
            let pending = self.pending(flag);
            let attempt = Some((pending.len(), one_thread));
            let is_futile = tried == attempt || tried == Some((pending.len(), true));
            if pending.is_empty() || is_futile || self.has_new_hang() {
                return Ok(());
            }
            tried = attempt;
            let arguments = self.choosing(flag, pending, one_thread);
            self.attempt(&[flag], &arguments, false)?;
        }
    }

    /// Whether the last run was cut short by a test that is yet to be found. If the time ran out
    /// with only one test left, it is that one.
    fn is_culprit_unknown(&mut self) -> bool {
        let Some((target, was_stopped)) = self.unexplained.take() else {
            return false;
        };
        let tests = self.tests.values_mut();
        let mut left = tests.filter(|test| test.target == target && test.end == End::NotRun);
        match (left.next(), left.next()) {
            (Some(test), None) if was_stopped => {
                test.end = End::Hung;
                false
            }
            _ => true,
        }
    }

    /// The filter for each test that lacks a result or its message, and that can be chosen
    /// without choosing one that hangs.
    fn pending(&self, flag: &str) -> Vec<String> {
        let hung = Vec::from_iter(self.with_flag(flag).filter(|test| test.end == End::Hung));
        let is_barred = |test: &Test| {
            hung.iter().any(|hung| match test.target.is_doc() {
                true => test.name.contains(filter(hung)),
                false => test.name == hung.name,
            })
        };
        let pending = self.with_flag(flag).filter(|test| {
            let lacks_message = test.end == End::Failed && test.output.is_none();
            (test.end == End::NotRun || lacks_message) && !test.is_whole_target()
        });
        let pending = pending.filter(|test| !is_barred(test));
        let word = |test: &Test| match test.target.is_doc() {
            true => filter(test).to_owned(),
            false => test.name.clone(),
        };
        pending.map(word).collect()
    }

    /// The arguments that run as many of these tests as a command line holds.
    fn choosing(&self, flag: &str, filters: Vec<String>, one_thread: bool) -> Vec<String> {
        let own = || self.arguments.iter();
        let kept = own().filter(|word| ["--ignored", "--include-ignored"].contains(&&***word));
        let mut arguments: Vec<_> = kept.cloned().collect();
        // Tests whose threads the user limits may not bear being run together.
        if one_thread || own().any(|word| word.starts_with("--test-threads")) {
            arguments.push(ONE_THREAD.into());
        }
        if flag == "--doc" {
            let hung = self.with_flag(flag).filter(|test| test.end == End::Hung);
            arguments.extend(hung.map(|test| format!("--skip={}", filter(test))));
        } else {
            arguments.push("--exact".into());
        }
        let mut bytes = 0;
        arguments.extend(filters.into_iter().take_while(|filter| {
            bytes += filter.len() + 1;
            bytes <= NAME_BYTES
        }));
        arguments
    }

    /// Runs tests and notes their results. Unless `is_all`, these arguments only choose among the
    /// tests that are known. Returns the targets that the flags stand for, doc tests aside.
    fn attempt(
        &mut self,
        flags: &[&str],
        arguments: &[String],
        is_all: bool,
    ) -> Result<Vec<Target>> {
        let (mut reader, was_stopped) = self.cargo_test(flags, arguments)?;
        self.unexplained = None;
        let stopped = reader.sections.pop_if(|_| was_stopped);
        for mut section in reader.sections {
            // With more threads, one test can die while the result of another is half printed.
            section.is_in_test &= arguments.iter().any(|word| word == ONE_THREAD);
            self.absorb(section, false, is_all);
        }
        if let Some(section) = stopped {
            self.absorb(section, true, is_all);
        }
        Ok(reader.executables.into_values().collect())
    }

    fn absorb(&mut self, mut section: Section, was_stopped: bool, is_all: bool) {
        let target = section.target;
        let died = if was_stopped { End::Hung } else { End::Aborted };
        let mut as_a_whole = None;
        if section.is_open {
            self.cut_short.insert(target.clone());
            match section.tests.last_mut().filter(|_| section.is_in_test) {
                Some(test) => test.end = died,
                None => self.unexplained = Some((target.clone(), was_stopped)),
            }
        } else {
            self.whole.extend(is_all.then(|| target.clone()));
            as_a_whole = match (was_stopped, section.has_failed) {
                (true, _) => Some(End::Hung),
                (_, true) => (!section.tests.iter().any(Test::has_failed)).then_some(End::Failed),
                (_, false) => (!section.has_harness).then_some(End::Passed),
            };
            self.cut_short.extend(was_stopped.then(|| target.clone()));
        }
        // A test that runs its own executable is reported twice, and last by the real harness.
        for test in section.tests.into_iter().rev() {
            self.note(test, is_all);
        }
        if let Some(end) = as_a_whole {
            self.note(Test::new(&target, "", end), true);
        }
    }

    /// A result stands, so that a test which fails by chance is not run until it passes.
    fn note(&mut self, test: Test, may_be_new: bool) {
        let key = (test.target.clone(), test.name.clone());
        match self.tests.get_mut(&key) {
            Some(old) if old.end == End::NotRun => old.end = test.end,
            Some(_) => {}
            None if may_be_new => _ = self.tests.insert(key.clone(), test.clone()),
            None => {}
        }
        if let Some(old) = self.tests.get_mut(&key).filter(|old| old.output.is_none()) {
            old.output = test.output;
        }
    }

    fn rank_doc_tests(&mut self) {
        let mut items = BTreeMap::<_, Vec<_>>::new();
        for test in self.tests.values_mut().filter(|test| test.target.is_doc()) {
            let item = (test.target.clone(), test.item_and_line().0.to_owned());
            items.entry(item).or_default().push(test);
        }
        for mut tests in items.into_values() {
            tests.sort_by_key(|test| test.item_and_line().1);
            (tests.into_iter().enumerate()).for_each(|(rank, test)| test.rank = rank);
        }
    }

    /// What one `cargo test` printed, and whether it was stopped at the time limit.
    fn cargo_test(&mut self, flags: &[&str], arguments: &[String]) -> Result<(Reader<'a>, bool)> {
        let mut command = self.cargo.command("test");
        command.envs(self.cargo.for_tests.iter().cloned());
        command.args(["--no-fail-fast", "--message-format=json"]);
        command.args(flags).arg("--").args(arguments);
        command.env("CARGO_TERM_QUIET", "false");
        command.env("RUST_BACKTRACE", "0");
        command.env_remove("RUST_TEST_NOCAPTURE");
        let (mut reader, mut started) = (Reader::new(&self.cargo.packages), Instant::now());
        let building = self.cargo.build_limit();
        let status = process::lines(command, building, |line| {
            let targets = reader.sections.len();
            reader.read(line).then_some(())?;
            if !reader.is_built {
                return Some(building);
            }
            if targets > 0 {
                self.slowest_target = self.slowest_target.max(started.elapsed());
            }
            if reader.sections.len() > targets {
                started = Instant::now();
            }
            let last = reader.sections.last().and_then(|s| s.tests.last());
            if let Some(test) = last.filter(|_| line.contains(" ... ")) {
                self.progress.finished(&test.name);
            }
            Some(self.limit)
        });
        let was_stopped = status.context("cannot run `cargo test`")?.is_none();
        if was_stopped && !reader.is_built {
            return Err(self.cargo.stalled());
        }
        Ok((reader, was_stopped))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_that_would_hide_the_names_are_dropped() {
        let given = "-q cdf --format terse --color=always --nocapture --skip slow";
        let given: Vec<_> = given.split(' ').map(String::from).collect();
        assert_eq!(readable(&given), ["cdf", "--skip", "slow"]);
    }
}
