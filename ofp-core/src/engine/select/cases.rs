//! Points with their true values, and what counts as better or worse at each.

use std::rc::Rc;

use super::Problem;
use super::clause::passing;
use crate::engine::eval::{Batch, Column, Exact, Point, truths};

/// What an error over the tolerance costs beyond its bits.
const OVER_TOLERANCE: f64 = 25.0;
/// What it costs to change a result that was good: someone's test may pin its last bit.
const NEEDLESS_CHANGE: f64 = 0.6;
/// The largest error, in ulps, that a patch may have anywhere: about six digits are left.
const MOST_EXCUSED: f64 = 4e9;
/// The weight of a point outside the range that the tests span.
const BEYOND_TESTS: f64 = 0.25;

/// Points at which the truth is known.
pub struct Cases<'g> {
    /// The points.
    pub batch: Batch<'g>,
    /// The true values.
    pub exact: Vec<Exact>,
    /// The original's values.
    pub original: Rc<Column>,
    /// How much an improvement matters: 1 in the range searched, and 0 off the path.
    pub weights: Vec<f64>,
    tolerance: f64,
    margin: f64,
}

impl<'g> Cases<'g> {
    /// Computes the truth at `points`.
    pub fn new(problem: &Problem<'g>, points: Vec<Point>) -> Self {
        let batch = Batch::new(points);
        let exact = truths(problem.root, &batch, 0..batch.points.len());
        Self::known(problem, batch, exact)
    }

    /// These cases and `more` together.
    pub fn joined(&self, problem: &Problem<'g>, more: &Self) -> Self {
        let points = [&self.batch.points[..], &more.batch.points].concat();
        Self::known(
            problem,
            Batch::new(points),
            [&self.exact[..], &more.exact].concat(),
        )
    }

    fn known(problem: &Problem<'g>, batch: Batch<'g>, exact: Vec<Exact>) -> Self {
        let weight = |(point, is_reached): (&Point, bool)| match problem.is_in_scope(point) {
            _ if !is_reached => 0.0,
            true => 1.0,
            false => BEYOND_TESTS,
        };
        let reached = passing(&[&problem.context[..], &problem.required].concat(), &batch);
        let weights = batch.points.iter().zip(reached).map(weight).collect();
        Self {
            original: batch.column(problem.root),
            batch,
            exact,
            weights,
            tolerance: problem.tolerance,
            margin: problem.margin,
        }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.exact.len()
    }

    /// The original's error at point `i`, in ulps.
    pub fn error_before(&self, i: usize) -> f64 {
        self.exact[i].ulps(self.original.values[i])
    }

    /// How bad it is to return `value` at point `i`, roughly in bits. The expected error counts too,
    /// so that a value that is right by luck is not taken for a good formula.
    pub fn loss(&self, i: usize, value: f64, expected: f64) -> f64 {
        let measured = match self.exact[i] {
            Exact::Unknown if !value.is_finite() => 2.0 * self.tolerance,
            exact
                if exact
                    .finite()
                    .is_none_or(|truth| truth == 0.0 && value == 0.0) =>
            {
                return 0.0;
            }
            exact => exact.ulps(value),
        };
        let is_needless = value != self.original.values[i]
            && self.original.errors[i] < 2.0
            && self.error_before(i) < 2.0;
        let expected = expected.min(64.0 * (measured + 0.3));
        let bits = |ulps: f64| match (1.0 + ulps).log2() {
            bits if bits > 12.0 => 12.0 + (bits - 12.0) / 6.0,
            bits => bits,
        };
        let level = measured.max(1.8 * expected) / self.tolerance;
        let ramp = |x: f64, from: f64, to: f64| ((x - from) / (to - from)).clamp(0.0, 1.0);
        0.7 * bits(measured.round())
            + 0.3 * bits(expected.max(measured))
            + ramp(measured, 2.0, 3.0)
            + if is_needless { NEEDLESS_CHANGE } else { 0.0 }
            + OVER_TOLERANCE * ramp(level, 0.6, 1.0)
    }

    /// The original's loss at each point.
    pub fn losses_before(&self) -> Vec<f64> {
        (0..self.len())
            .map(|i| self.loss(i, self.original.values[i], self.original.errors[i]))
            .collect()
    }

    /// Whether a loss stands for an error near or over the tolerance.
    pub fn is_failure(loss: f64) -> bool {
        loss > 0.8 * OVER_TOLERANCE
    }

    /// Whether a patch must not return `value` at point `i`; `expected` is its expected error.
    ///
    /// A changed value must be within the tolerance. Failing that, its error must be rounding that
    /// the function magnifies, leave several digits, and be well under the original's error there,
    /// measured or expected. Where there is no finite true value, nothing may change. And a region
    /// must not claim a point where the patch is as wrong as the original.
    pub fn is_harm(&self, i: usize, value: f64, expected: f64, is_identity: bool) -> bool {
        let before = self.original.values[i];
        if value == before || value.is_nan() && before.is_nan() {
            return self.exact[i].ulps(value) > MOST_EXCUSED;
        }
        match self.exact[i] {
            Exact::Value(truth, ..) if truth.is_finite() => {
                let error = self.exact[i].ulps(value);
                let allowed = self.error_before(i).max(self.original.errors[i]) / self.margin;
                error
                    > self
                        .tolerance
                        .max(allowed.min(8.0 * expected).min(MOST_EXCUSED))
            }
            Exact::Value(overflowed, ..) => value != overflowed,
            Exact::Unknown if before.is_finite() => {
                Exact::Value(before, 0.0, Default::default()).ulps(value) > self.tolerance
            }
            // The original has overflowed, and so has MPFR; an identity that was right elsewhere may
            // still give the value.
            Exact::Unknown => !(is_identity && expected <= self.tolerance),
            Exact::Undefined => true,
        }
    }

    /// Whether `value` escapes being harmful at point `i` only by luck.
    pub fn is_risk(&self, i: usize, value: f64, expected: f64) -> bool {
        let (before, expected_before) = (self.original.values[i], self.original.errors[i]);
        let likely = expected.min(16.0 * self.exact[i].ulps(value));
        let allowed = (expected_before.max(self.error_before(i)) / self.margin).min(MOST_EXCUSED);
        value != before && 1.5 * likely > self.tolerance && 2.0 * likely > allowed
    }
}
