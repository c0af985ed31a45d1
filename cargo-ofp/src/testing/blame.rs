//! Finds which functions a failing test calls, and whether the value that it pins is the wrong one.
//!
//! The test is run alone on the original code with the recorder on. That gives each old result with
//! its true value, and the test's own message gives the pinned value and the new one.

use std::collections::BTreeSet;

use anyhow::Result;
use ofp_core::model::Record;

use super::{Suite, Test};
use crate::judge::Analysis;

/// Numbers this close, relatively, are taken for two versions of one result.
const ALIKE: f64 = 1e-4;

/// Runs some tests with the recorder on, and gives what they recorded of each package.
pub type Replay<'a> = &'a dyn Fn(&Suite) -> Result<Vec<Record>>;

/// A value that a test expects, beside the one that it now gets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pub pinned: f64,
    pub new: f64,
    pub truth: f64,
}

/// What is known of one new failure.
pub struct Blame {
    /// Each package and function, as indices, that the test calls; `None` if that is not known.
    reached: Option<BTreeSet<(usize, usize)>>,
    /// The value that it stumbles over, if its message shows one.
    pub pin: Option<Pin>,
}

impl Pin {
    /// Whether the new value is nearer the truth than the pinned one.
    pub fn is_wrong(&self) -> bool {
        let error = |value: f64| (value - self.truth).abs();
        error(self.new) < error(self.pinned) || !self.pinned.is_finite() && self.new.is_finite()
    }

    /// Says so, or the opposite.
    pub fn describe(&self) -> String {
        let [pinned, new, truth] = [self.pinned, self.new, self.truth].map(|v| format!("{v:?}"));
        let nearer = if self.is_wrong() { "new" } else { "pinned" };
        format!(
            "it pins {pinned} and now gets {new}; the true value is {truth}, so the {nearer} \
             value is nearer"
        )
    }
}

impl Blame {
    /// Runs the failing test alone.
    pub fn of(
        failure: &Test,
        suite: &Suite,
        analyses: &[Analysis<'_>],
        replay: Replay<'_>,
    ) -> Result<Self> {
        let records = replay(&suite.only(failure))?;
        let (mut reached, mut results) = (BTreeSet::new(), Vec::new());
        for (package, record) in records.iter().enumerate() {
            // Probing a declared domain leaves traces too, with no calls.
            let called = record.traces.iter().filter(|trace| trace.calls > 0);
            let frames = called.flat_map(|trace| &trace.frames);
            reached.extend(frames.map(|&function| (package, function as usize)));
            results.extend(analyses[package].recorded_results(record));
        }
        Ok(Self {
            reached: Some(reached).filter(|reached| !reached.is_empty()),
            pin: (failure.output.as_ref()).and_then(|output| pin(output, &results)),
        })
    }

    /// Whether the test may call this function of this package.
    pub fn reaches(&self, package: usize, function: usize) -> bool {
        (self.reached.as_ref()).is_none_or(|reached| reached.contains(&(package, function)))
    }
}

/// Finds, by halves, which of `all` the changes makes a test fail, given the `suspects` among them
/// that it reaches. `None` if it fails without any.
pub fn culprit<T: Clone>(
    mut suspects: Vec<T>,
    all: &[T],
    fails_with: impl Fn(&[T]) -> Result<bool>,
) -> Result<Option<T>> {
    if suspects.is_empty() {
        // It may fail by chance, or call a changed function only from another process.
        if fails_with(&[])? {
            return Ok(None);
        }
        suspects = all.into();
    }
    while suspects.len() > 1 {
        let later = suspects.split_off(suspects.len() / 2);
        if !fails_with(&suspects)? {
            suspects = later;
        }
    }
    Ok(suspects.pop())
}

/// `results` are the old values with their true ones. The test passed with the old value, so of two
/// like numbers in its message, the one nearer that is the one it pins.
fn pin(message: &str, results: &[(f64, f64)]) -> Option<Pin> {
    let lines = message.lines().filter(|line| !line.contains("panicked at"));
    // A bare `assert!` quotes its source, whose numbers are not what the test got.
    let lines = lines.take_while(|line| !line.starts_with("assertion failed:"));
    let words =
        lines.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !".-+".contains(c)));
    let numbers = words.filter_map(|word| word.trim_end_matches('.').parse().ok());
    let numbers: Vec<f64> = numbers.collect();
    let distance = |a: f64, b: f64| match a == b || a.is_nan() && b.is_nan() {
        true => 0.0,
        false => ((a - b) / b).abs(),
    };
    let mut pins = Vec::new();
    for &(old, truth) in results {
        for (&pinned, &new) in numbers
            .iter()
            .flat_map(|a| numbers.iter().map(move |b| (a, b)))
        {
            let is_result = distance(new, truth) <= ALIKE || distance(new, old) <= ALIKE;
            let is_nearer = distance(pinned, old) < distance(new, old).min(f64::MAX);
            if distance(pinned, old) <= ALIKE && is_result && is_nearer {
                pins.push((distance(pinned, old), Pin { pinned, new, truth }));
            }
        }
    }
    // Where several calls fit as well, the test gets the benefit of the doubt.
    let rank = |(distance, pin): &(f64, Pin)| (distance.to_bits(), pin.is_wrong());
    pins.into_iter().min_by_key(rank).map(|(_, pin)| pin)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pinned_value_is_the_one_that_the_old_code_met() {
        let (old, truth) = (1.000000082740371e-10, 1.00000000005e-10);
        let results = [(0.5, 0.5), (old, truth)];
        let wrong = format!("thread 't' panicked at a.rs:1:5:\n  left: {truth:e}\n right: {old:e}");
        assert!(pin(&wrong, &results).unwrap().is_wrong());
        let right = pin(
            "Expected 0.5, got 0.5000000000000001 for rate=0.1",
            &results,
        )
        .unwrap();
        assert_eq!((right.pinned, right.is_wrong()), (0.5, false));
        let infinite = pin("Expected -inf, got -986.2.", &[(f64::NEG_INFINITY, -986.2)]);
        assert!(infinite.unwrap().is_wrong());
        assert_eq!(
            pin("assertion failed: f(1e-17) == 0.0", &[(0.0, 1e-17)]),
            None
        );
    }
}
