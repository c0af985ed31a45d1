//! What became of each test, and what two runs together say of a change.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::output::{self, YELLOW, count};

/// The tests of one executable, or the doc tests of one library.
#[derive(Clone, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub struct Target {
    /// The name of its package.
    pub package: String,
    /// `lib`, `bin`, `test`, `example`, `bench` or `doc`.
    pub kind: String,
    /// Its name.
    pub name: String,
}

/// How a test ended.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum End {
    /// It passed.
    Passed,
    /// It was not meant to run.
    Ignored,
    /// It failed.
    Failed,
    /// It took its process with it.
    Aborted,
    /// It was stopped at the time limit.
    Hung,
    /// It was meant to run, and has no result.
    NotRun,
}

/// One test in one run.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Test {
    /// Where it is.
    pub target: Target,
    /// Its name. It is empty for a whole target, such as one with a harness of its own.
    pub name: String,
    /// For a doc test, how many of the same item come before it. An edit moves their lines.
    pub(super) rank: usize,
    /// How it ended.
    pub end: End,
    /// What it printed, if it failed and its process lived to say.
    pub output: Option<String>,
}

/// What came of a run.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Results {
    /// Every test that is known of.
    pub tests: Vec<Test>,
    /// The longest that the tests of one target took. No test that ended took longer.
    pub slowest_target: Duration,
    /// How long the run was allowed to go without a result.
    pub limit: Duration,
}

/// What can be said of the tests that a change is not known to have broken.
#[derive(Default)]
pub struct TestChanges {
    /// How many passed before and after.
    passed: usize,
    /// Those that say nothing of the change, by the reason.
    unjudged: BTreeMap<&'static str, Vec<String>>,
}

impl Target {
    /// Whether these are doc tests.
    pub fn is_doc(&self) -> bool {
        self.kind == "doc"
    }

    /// Cargo's flag for it, which also chooses its like in the other packages.
    pub fn flag(&self) -> String {
        match self.kind.as_str() {
            kind @ ("lib" | "doc") => format!("--{kind}"),
            kind => format!("--{kind}={}", self.name),
        }
    }
}

impl Test {
    /// A test that has printed nothing.
    pub fn new(target: &Target, name: &str, end: End) -> Self {
        Self {
            target: target.clone(),
            name: name.into(),
            rank: 0,
            end,
            output: None,
        }
    }

    /// Whether it stands for its whole target.
    pub fn is_whole_target(&self) -> bool {
        self.name.is_empty()
    }

    /// Whether it failed, aborted or hung.
    pub fn has_failed(&self) -> bool {
        matches!(self.end, End::Failed | End::Aborted | End::Hung)
    }

    /// Its name without a doc test's line, and that line.
    pub(super) fn item_and_line(&self) -> (&str, Option<u32>) {
        match self.name.rsplit_once("(line ") {
            Some((item, line)) => (item, line.trim_end_matches(')').parse().ok()),
            None => (&self.name, None),
        }
    }

    fn identity(&self) -> (&Target, &str, usize) {
        (&self.target, self.item_and_line().0, self.rank)
    }

    /// Whether it is the same test, in this run or another.
    pub fn is_same_test(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }

    /// Whether it is the same test, failing in the same way.
    pub fn has_same_message(&self, other: &Self) -> bool {
        self.is_same_test(other) && self.message() == other.message()
    }

    /// What it said when it panicked, on one line; or else how it ended.
    pub fn message(&self) -> String {
        let output = match self.end {
            End::Hung => return "it hangs".into(),
            End::Aborted => return "it ends the test process".into(),
            _ => self.output.as_deref().unwrap_or_default(),
        };
        let said = (output.lines())
            .skip_while(|line| !line.contains("panicked at"))
            .skip(1);
        let said = said.filter(|line| !line.starts_with("note: run with"));
        said.flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Its name, and the arguments with which `cargo test` finds it.
impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (package, flag) = (&self.target.package, self.target.flag().replace('=', " "));
        match self.is_whole_target() {
            true => write!(f, "`cargo test -p {package} {flag}`"),
            false => write!(f, "`{}` (-p {package} {flag})", self.name),
        }
    }
}

impl Results {
    /// The tests that ended so.
    pub fn that(&self, end: End) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(move |test| test.end == end)
    }

    /// The tests that failed, aborted or hung.
    pub fn failures(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.has_failed())
    }

    /// What became of a test of another run in this one.
    pub fn end_of(&self, test: &Test) -> Option<End> {
        let same = self.tests.iter().find(|other| other.is_same_test(test));
        same.map(|test| test.end)
    }

    /// Whether a failure in another run happened in this one too. Failing is not hanging.
    pub fn shows(&self, failure: &Test) -> bool {
        let mut same = self.failures().filter(|own| own.is_same_test(failure));
        same.any(|own| own.end == End::Hung || failure.end != End::Hung)
    }

    /// Those of its failures that a change since `before` may have caused.
    pub fn new_failures<'a>(&'a self, before: &'a Self) -> impl Iterator<Item = &'a Test> {
        (self.failures())
            .filter(|test| !before.shows(test) && before.end_of(test) != Some(End::NotRun))
    }

    /// Names each test that hung.
    pub fn warn_of_hangs(&self) {
        for test in self.that(End::Hung) {
            output::warn(format_args!(
                "{test} was stopped after {} s without a result, and is left out\n  \
                 help: if it is only slow, give it longer with --timeout SECONDS",
                (self.limit.as_secs_f64() * 10.0).ceil() / 10.0
            ));
        }
    }
}

impl TestChanges {
    /// Compares two runs. `broken` are the failures that the user is told of in another way.
    pub fn of(before: &Results, after: &Results, broken: &[&Test]) -> Self {
        let mut ends = BTreeMap::new();
        for (side, results) in [before, after].into_iter().enumerate() {
            for test in &results.tests {
                let entry = ends.entry(test.identity()).or_insert((test, [None; 2]));
                // The later run has the line that a doc test is now on.
                (entry.0, entry.1[side]) = (test, Some(test.end));
            }
        }
        let mut comparison = Self::default();
        for (test, ends) in ends.into_values() {
            let why = match ends {
                _ if broken.iter().any(|other| other.is_same_test(test)) => continue,
                [before, Some(End::Passed)] => {
                    comparison.passed += usize::from(before == Some(End::Passed));
                    continue;
                }
                [Some(End::Ignored), _] | [None, Some(End::Ignored)] => continue,
                [Some(End::Failed), _] => "failed in the copy before any change",
                [Some(End::Aborted), _] => "ended the test process before any change",
                [Some(End::Hung), _] => "hung before any change",
                [Some(End::NotRun), _] => "could not be built or run in the copy",
                [_, None | Some(End::NotRun | End::Ignored)] => "did not run after the change",
                [_, Some(_)] => "failed at times, with or without the change",
            };
            let names = comparison.unjudged.entry(why).or_default();
            names.push(test.to_string());
        }
        comparison
    }

    /// Whether tests ran, and each of them could be judged.
    pub fn is_conclusive(&self) -> bool {
        self.passed > 0 && self.unjudged.is_empty()
    }

    /// Names the tests that could not be judged.
    pub fn print_unjudged(&self) {
        for (why, names) in &self.unjudged {
            let tests = count(names.len(), "test");
            let title = format!("{YELLOW}not judged{YELLOW:#}: {tests} that {why}");
            output::paragraph(&title, names);
        }
    }

    /// A sentence on the outcome, given that no test is known to have broken.
    pub fn summary(&self) -> String {
        match (self.passed, self.unjudged.values().flatten().count()) {
            (0, 0) => "No test of yours ran.".into(),
            (passed, 0) => format!("No test broke: {passed} passed before and after."),
            (passed, unjudged) => format!(
                "{} passed before and after, and {unjudged} could not be judged.",
                count(passed, "test")
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(tests: &[(&str, &str, End)]) -> Results {
        let test = |&(package, name, end): &(&str, &str, End)| {
            let [package, kind, target] = [package, "test", "it"].map(String::from);
            let target = Target {
                package,
                kind,
                name: target,
            };
            Test::new(&target, name, end)
        };
        Results {
            tests: tests.iter().map(test).collect(),
            ..Results::default()
        }
    }

    #[test]
    fn a_failure_is_new_unless_that_very_test_failed_so_before() {
        use End::{Failed, Hung, Passed};
        let before = run(&[("a", "t", Failed), ("b", "t", Passed), ("b", "u", Failed)]);
        let after = run(&[("a", "t", Failed), ("b", "t", Failed), ("b", "u", Hung)]);
        let new: Vec<_> = after.new_failures(&before).map(Test::to_string).collect();
        assert_eq!(new, ["`t` (-p b --test it)", "`u` (-p b --test it)"]);
    }

    #[test]
    fn a_test_that_goes_missing_is_not_said_to_have_passed() {
        let both = run(&[("a", "t", End::Passed), ("a", "u", End::Passed)]);
        let summary = |after| TestChanges::of(&both, after, &[]).summary();
        assert_eq!(summary(&both), "No test broke: 2 passed before and after.");
        assert_eq!(
            summary(&run(&[("a", "t", End::Passed)])),
            "1 test passed before and after, and 1 could not be judged."
        );
    }
}
