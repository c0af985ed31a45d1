//! How much a failure matters, and which of several to show.
//!
//! The problem itself forces an error: what an ulp's change in the inputs does to the true result.
//! What counts is the excess over that, at inputs that users can be expected to pass.

use std::cmp::Reverse;

use fastrand::Rng;

use super::edge::Edge;
use super::examine::{Checked, Examination};
use super::lower::inputs_under;
use super::sensitivity::Sensitivities;
use crate::engine::Origin;
use crate::engine::eval::{Batch, Exact, Point, truths};
use crate::engine::graph::{Expr, order};
use crate::model::{FloatType, Op};

/// The least excess that is serious: three digits.
pub const SERIOUS_EXCESS: f64 = 1e3;
/// The bounds that results such as shares, cosines and variances keep, and which way is out.
pub const BOUNDS: [(f64, f64); 4] = [(1.0, 1.0), (-1.0, -1.0), (0.0, -1.0), (0.0, 1.0)];
/// How many true results must keep a bound for it to be no accident.
const RESULTS_FOR_A_BOUND: usize = 8;
/// How many failing points of the range are graded, spread from the worst to the mildest.
const SPREAD: usize = 14;
/// The most ulps that an input is moved by to measure what the problem forces. With many, two
/// inputs seldom move alike, which would leave their difference unchanged.
const MOST_ULPS: i64 = 32;

/// How much one failure matters.
#[derive(Clone, Copy, Debug)]
pub struct Grade {
    /// The error, as a multiple of what the problem forces.
    pub excess: f64,
    /// What the problem forces, in ulps of the result: about its condition number.
    pub forced_ulps: f64,
    /// A bound that the true result keeps and the computed one breaks.
    pub broken_bound: Option<f64>,
    /// Whether a maintainer would want to know.
    pub is_serious: bool,
}

/// Orders failures by which to show, greatest first. The fields count in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precedence {
    is_broken_in_a_test: bool,
    is_serious: bool,
    /// Whether it makes the verdict `repairable`.
    pub is_repairable: bool,
    is_in_range: bool,
    loss: Loss,
    is_plausible: bool,
    is_tested: bool,
    plainness: Reverse<u64>,
}

/// How striking a failure is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    #[default]
    Nothing,
    /// An excess of this many bits, which is under three digits.
    Bits(u8),
    ThreeDigits,
    /// NaN or infinity from an operand that is zero, or at an input that nobody passes.
    Singularity,
    HalfOfTheDigits,
    OutOfBounds,
    /// NaN or infinity from an edge or an overflow.
    Breakdown,
}

impl<'g> Examination<'g, '_> {
    /// Grades the failures of `output` that may be serious, up to `quota` of them, and some others.
    pub(super) fn grade(&self, output: &mut Checked<'g>, quota: usize) {
        let failing = output.results.iter().copied();
        let failing: Vec<_> = failing.filter(|result| result.2 > self.tolerance).collect();
        let in_range = failing
            .iter()
            .filter(|r| self.origin(r.0) != Origin::Beyond);
        let step = in_range.clone().count() / SPREAD.min(2 * quota) + 1;
        let mut plausible: Vec<_> = failing.iter().filter(|r| self.is_plausible(r.0)).collect();
        plausible.retain(|r| r.2 >= SERIOUS_EXCESS || self.broken_bound(output, r.0).is_some());
        plausible.sort_by_cached_key(|r| self.oddness(r.0).to_bits());
        // Each kind gets its share, so that many ill-conditioned points cannot crowd out another.
        let kind = |&(at, ..): &(usize, Exact, f64)| {
            (self.origin(at), self.got(output.node, at).is_finite())
        };
        plausible.sort_by_key(|result| kind(result));
        let kinds = plausible.chunk_by(|a, b| kind(a) == kind(b));
        let chosen = kinds.flat_map(|results| results.iter().copied().take(quota.max(6)));
        for &result in chosen.chain(in_range.step_by(step)) {
            if !output.grades.contains_key(&result.0) {
                output
                    .grades
                    .insert(result.0, self.grade_one(output, result));
            }
        }
    }

    /// The grade of one failing result of `output`.
    pub(super) fn grade_one(&self, output: &Checked<'g>, result: (usize, Exact, f64)) -> Grade {
        let ((at, exact, _), float) = (result, output.expr.float());
        let (got, truth) = (
            self.got(output.node, at),
            exact.finite().unwrap_or_default(),
        );
        let (forced, ulp) = (self.forced_error(output.expr, at, truth), float.ulp(truth));
        let error = if got.is_finite() {
            (got - truth).abs()
        } else {
            truth.abs().max(self.usual_size(output))
        };
        let excess = (error / forced.max(ulp)).min(1.0 / float.epsilon());
        let broken_bound = self.broken_bound(output, at);
        let is_serious = if got.is_finite() {
            // A result that is zero all around has no digits to lose, and nor has one that is
            // all but underflowed.
            let has_digits = (forced > 0.0 || truth != 0.0) && error > negligible(float);
            has_digits && excess >= SERIOUS_EXCESS || broken_bound.is_some()
        } else {
            // Next to a pole the true value is finite only by accident.
            let is_determined = excess >= SERIOUS_EXCESS;
            is_determined
                || broken_bound.is_some()
                || self.origin(at) == Origin::Test
                || self.is_over_an_edge(output.expr, at)
        };
        Grade {
            excess,
            forced_ulps: forced / ulp,
            broken_bound,
            is_serious: is_serious && self.is_plausible(at),
        }
    }

    /// About how far the true value of `expr`, which is `truth` at point `at`, moves if each input
    /// moves by an ulp; infinite if it has no value nearby.
    fn forced_error(&self, expr: Expr<'g>, at: usize, truth: f64) -> f64 {
        let (mut rng, inputs) = (Rng::with_seed(at as u64), inputs_under(&[expr]));
        // A count is exact, but a constant that it multiplies, as in `sin(n * PI)`, is not.
        let has_floats = inputs
            .iter()
            .any(|&i| !self.lowered.inputs[i].extent.integer);
        let mut shaken = || {
            let mut point: Point = self.batch.points[at].clone();
            for &i in &inputs {
                let extent = &self.lowered.inputs[i].extent;
                if point[i] != 0.0 && !(extent.integer && has_floats) {
                    point[i] += rng.i64(-MOST_ULPS..=MOST_ULPS) as f64 * extent.float.ulp(point[i]);
                }
            }
            point
        };
        let batch = Batch::new(vec![shaken(), shaken(), shaken()]);
        let moved = truths(expr, &batch, 0..3)
            .into_iter()
            .filter_map(Exact::finite);
        let furthest = moved.map(|x| (x - truth).abs()).reduce(f64::max);
        let by_inputs = furthest.map_or(f64::INFINITY, |change| change / (MOST_ULPS as f64 / 2.0));
        by_inputs + self.forced_by_angles(expr, at)
    }

    /// The error in `expr` from constants such as `cos(PI / 2)`, whose angle is as good as an input.
    fn forced_by_angles(&self, expr: Expr<'g>, at: usize) -> f64 {
        let mut constants = order(&[expr], Expr::is_given);
        constants
            .retain(|e| e.is_constant() && matches!(e.op(), Some(Op::Sin | Op::Cos | Op::Tan)));
        if constants.is_empty() {
            return 0.0;
        }
        let moves = Sensitivities::new(expr, &self.batch, &[at]);
        let share = |e: Expr<'g>| (self.batch.column(e).errors[at] * e.float().epsilon()).min(1.0);
        constants
            .iter()
            .map(|&e| moves.of(e, 0).abs() * share(e))
            .sum()
    }

    /// The median size of the finite values of `output` in the recorded calls.
    fn usual_size(&self, output: &Checked<'g>) -> f64 {
        let sizes = (0..self.recorded).map(|at| self.got(output.node, at).abs());
        let mut sizes: Vec<f64> = sizes.filter(|size| size.is_finite()).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
    }

    /// The first operation under `expr` that gives NaN or infinity at point `at`.
    fn first_broken(&self, expr: Expr<'g>, at: usize) -> Option<Expr<'g>> {
        let mut nodes = order(&[expr], Expr::is_given).into_iter();
        nodes.find(|&e| !self.batch.column(e).values[at].is_finite())
    }

    fn is_over_an_edge(&self, expr: Expr<'g>, at: usize) -> bool {
        let edge = self.first_broken(expr, at).and_then(Edge::of);
        edge.is_some_and(|edge| edge.overshoot(self.batch.column(edge.argument).values[at]) > 0.0)
    }

    /// The bound that `output` is beyond at point `at`, if its true value never is.
    fn broken_bound(&self, output: &Checked<'g>, at: usize) -> Option<f64> {
        let got = self.got(output.node, at);
        let truths = || output.results.iter().filter_map(|result| result.1.finite());
        let column = self.batch.column(output.expr);
        let is_broken = |&(bound, outwards): &(f64, f64)| {
            let over = |x: f64| outwards * (x - bound);
            let is_kept = |k: usize| {
                let noise =
                    4.0 * column.errors[k].max(1.0) * output.expr.float().ulp(column.values[k]);
                !self.is_plausible(k)
                    || !column.values[k].is_finite()
                    || over(column.values[k]) <= noise
            };
            over(got) > 0.0
                && truths().all(|truth| over(truth) <= 0.0)
                && truths().filter(|&truth| over(truth) < 0.0).count() >= RESULTS_FOR_A_BOUND
                && (bound != 0.0 || got.is_finite())
                && (0..column.values.len()).all(is_kept)
        };
        let is_everyday = || {
            got.is_infinite()
                || self.origin(at) == Origin::Test
                || self.is_typed(at, &self.states.free)
        };
        BOUNDS
            .into_iter()
            .find(is_broken)
            .filter(|_| is_everyday())
            .map(|bound| bound.0)
    }

    /// Where the graded result number `rank` of `output` comes in the order of showing.
    pub(super) fn precedence(
        &self,
        output: &Checked<'g>,
        rank: usize,
        threshold: f64,
    ) -> Precedence {
        let at = output.results[rank].0;
        let (got, origin) = (self.got(output.node, at), self.origin(at));
        let Some(grade) = output.grades.get(&at) else {
            return Precedence::default();
        };
        let has_zero = |e: Expr<'g>| {
            e.operands()
                .iter()
                .any(|&o| self.batch.column(o).values[at] == 0.0)
        };
        let half_of_the_digits = output
            .expr
            .float()
            .epsilon()
            .powf(-0.5)
            .max(10.0 * SERIOUS_EXCESS);
        let loss = match grade.excess {
            _ if grade.broken_bound.is_some() && grade.is_serious => Loss::OutOfBounds,
            _ if got.is_finite() && grade.excess >= half_of_the_digits => Loss::HalfOfTheDigits,
            excess if got.is_finite() && excess >= SERIOUS_EXCESS => Loss::ThreeDigits,
            excess if got.is_finite() => Loss::Bits(excess.log2() as u8),
            _ if !grade.is_serious || self.first_broken(output.expr, at).is_some_and(has_zero) => {
                Loss::Singularity
            }
            _ => Loss::Breakdown,
        };
        Precedence {
            is_broken_in_a_test: origin == Origin::Test && !got.is_finite(),
            is_serious: grade.is_serious,
            is_repairable: grade.is_serious || grade.forced_ulps < threshold,
            is_in_range: origin != Origin::Beyond || loss == Loss::Breakdown,
            loss,
            is_plausible: self.is_plausible(at),
            is_tested: origin == Origin::Test,
            plainness: Reverse(self.oddness(at).to_bits()),
        }
    }

    /// The ranks of the graded failures of `output` that count, in the order of showing.
    pub(super) fn ranked(&self, output: &Checked<'g>, threshold: f64) -> Vec<usize> {
        let counts = |&rank: &usize| {
            let at = output.results[rank].0;
            let grade = output.grades.get(&at);
            grade.is_some_and(|grade| grade.is_serious || self.origin(at) != Origin::Beyond)
        };
        let mut ranks: Vec<usize> = (0..output.results.len()).filter(counts).collect();
        ranks.sort_by_cached_key(|&rank| Reverse(self.precedence(output, rank, threshold)));
        ranks
    }
}

/// An absolute error that no use of a result could notice: it is two thirds of the way to underflow.
fn negligible(float: FloatType) -> f64 {
    float.least_normal().powf(2.0 / 3.0)
}
