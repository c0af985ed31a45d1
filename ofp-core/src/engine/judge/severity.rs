//! How much a failure matters, and which of several to show.
//!
//! The problem itself forces an error: what an ulp's change in the inputs does to the true result.
//! What counts is the excess over that, at inputs that users can be expected to pass.

use std::cmp::Reverse;

use super::edge::Edge;
use super::everyday::is_ordinary;
use super::examination::{Checked, Examination};
use super::inputs::are_too_many;
use super::loss::{Grade, SERIOUS_EXCESS, SERIOUS_EXCESS_WHEN_MOVED, serious_excess, serious_ulps};
use super::lower::inputs_under;
use super::names::MOST_PARTS;
use super::plausibility::{FAR, NEAR};
use crate::engine::Origin;
use crate::engine::eval::{Exact, truths};
use crate::engine::graph::{Expr, order};
use crate::model::{FloatType, Op};

/// A result this many times its usual size, with a condition number as large, is beside a pole, as
/// the inverse of a nearly singular matrix is.
const POLE: f64 = 1e6;
/// A function's tail starts where this share of it is left.
const TAIL: f64 = 1e-3;
/// How many ulps of an output's usual size are mere rounding.
const USUAL_ULPS: f64 = 64.0;
/// The methods that are plain sums and products under another name.
const PLAIN_METHODS: [Op; 5] = [
    Op::MulAdd,
    Op::Recip,
    Op::RemEuclid,
    Op::ToDegrees,
    Op::ToRadians,
];
/// A function with more results than this gives the parts of a whole, such as a matrix or a colour.
const MOST_SCALARS: usize = 2;
/// The bounds that results such as shares, cosines and variances keep, and which way is out.
pub const BOUNDS: [(f64, f64); 4] = [(1.0, 1.0), (-1.0, -1.0), (0.0, -1.0), (0.0, 1.0)];
/// How many true results must keep a bound for it to be no accident.
const RESULTS_FOR_A_BOUND: usize = 8;
/// How many failing points of the range are graded, spread from the worst to the mildest.
const SPREAD: usize = 14;

/// Orders failures by which to show, greatest first. The fields count in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precedence {
    is_serious: bool,
    is_broken_in_a_test: bool,
    /// Whether it makes the verdict `repairable`.
    pub is_repairable: bool,
    loss: Loss,
    is_in_range: bool,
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
    FiveDigits,
    /// NaN or infinity from an operand that is zero, or at an input that nobody passes.
    Singularity,
    /// At an input of few digits, or else the plainer input with a smaller loss is better.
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
        plausible.retain(|r| {
            r.2 >= self.serious_ulps(output.expr, r.0) || self.broken_bound(output, r.0).is_some()
        });
        plausible.sort_by_cached_key(|r| (!self.is_failing(r.0), self.oddness(r.0).to_bits()));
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
        let ((at, exact, _), expr) = (result, output.expr);
        let (got, truth) = (
            self.got(output.node, at),
            exact.finite().unwrap_or_default(),
        );
        let (forced, ulp) = (self.forced_error(expr, at, truth), expr.float().ulp(truth));
        let error = if got.is_finite() {
            (got - truth).abs()
        } else {
            truth.abs().max(self.usual_size(output))
        };
        let excess = (error / forced.max(ulp)).min(1.0 / expr.float().epsilon());
        let (broken_bound, distance) = (
            self.broken_bound(output, at),
            self.distance(expr, at, truth),
        );
        let is_near_a_pole = forced > POLE * ulp && truth.abs() > POLE * self.usual_size(output);
        let matters = if got.is_finite() {
            // A result that is zero all around has no digits to lose.
            excess >= self.serious_excess(expr, at)
                && (forced > 0.0 || truth != 0.0)
                && error >= self.serious_ulps(expr, at) * ulp
                && distance <= FAR
                && !is_near_a_pole
                && self.would_be_noticed(output, at, truth, error)
                && error >= self.serious_excess(expr, at) * self.forced_on_the_whole(expr, at)
        } else {
            // Next to a pole the true value is finite only by accident.
            self.origin(at) == Origin::Test
                || self.is_over_an_edge(expr, at)
                || excess >= SERIOUS_EXCESS && distance <= NEAR && !self.is_undefined(expr, at)
        };
        // Someone has said that this very input must give a better result.
        let is_reported = self.is_failing(at) && result.2 >= serious_excess(expr.float(), false);
        Grade {
            excess,
            forced_ulps: forced / ulp,
            broken_bound,
            is_serious: (matters || broken_bound.is_some()) && distance.is_finite() || is_reported,
        }
    }

    /// Whether the call at point `at` has no true value, though `expr` may have a limit there: it
    /// divides something by a true zero, a zero gives a function an infinite argument, or another
    /// result has none, as a zero vector's direction.
    fn is_undefined(&self, expr: Expr<'g>, at: usize) -> bool {
        let value = |e: Expr<'g>| self.batch.column(e).values[at];
        let is_pole = |e: Expr<'g>| {
            matches!(e.op(), Some(Op::Rem | Op::RemEuclid))
                || e.op() == Some(Op::Div)
                    && value(e.operands()[0]) != 0.0
                    && truths(e.operands()[1], &self.batch, [at])[0].finite() == Some(0.0)
        };
        let has_none = |&root: &Expr<'g>| {
            value(root).is_nan() && matches!(truths(root, &self.batch, [at])[0], Exact::Undefined)
        };
        let is_at_infinity =
            |e: Expr<'g>| is_function(e) && e.operands().iter().any(|&it| value(it).is_infinite());
        self.singularity(expr, at)
            .is_some_and(|it| is_pole(it) || expr.nodes().into_iter().any(is_at_infinity))
            || self.roots.len() > 1 && self.roots.iter().take(MOST_PARTS).any(has_none)
    }

    /// The least excess of `expr` that is serious at point `at`.
    pub(super) fn serious_excess(&self, expr: Expr<'g>, at: usize) -> f64 {
        serious_excess(expr.float(), self.is_guessed(at))
    }

    /// The least error of `expr`, in ulps, that is serious at point `at`.
    pub(super) fn serious_ulps(&self, expr: Expr<'g>, at: usize) -> f64 {
        let [excess, ulps] =
            [serious_excess, serious_ulps].map(|least| least(expr.float(), self.is_guessed(at)));
        if ulps > excess && self.tail(expr, at).is_some() {
            excess
        } else {
            ulps
        }
    }

    /// Whether neither a test nor a declared domain says that point `at` occurs.
    fn is_guessed(&self, at: usize) -> bool {
        let is_declared = |&i: &usize| self.lowered.inputs[i].extent.declared;
        self.origin(at) != Origin::Test && !self.states.free.iter().all(is_declared)
    }

    /// A factor of `expr` that is what is left of a function at point `at`, as `1 - exp(-x)`,
    /// `x - sin(x)` and `ln(1 + x)` are near zero. There the small result is the point of the formula;
    /// but not in `(p, 1 - p)`, which gives the shares of a whole. A sum of such parts is one too.
    fn tail(&self, expr: Expr<'g>, at: usize) -> Option<Expr<'g>> {
        let size = |e: Expr<'g>| self.batch.column(e).values[at].abs();
        factors(expr)
            .into_iter()
            .find(|&e| match (e.op(), &e.operands()[..]) {
                (Some(Op::Ln | Op::Log2 | Op::Log10), [sum]) => sum.is_sum() && size(e) < TAIL,
                (_, terms) => {
                    let is_cancelled = |&term: &Expr<'g>| {
                        size(e) <= TAIL * size(term) && term.nodes().into_iter().any(is_function)
                    };
                    e.is_sum()
                        && (terms.iter().any(is_cancelled)
                            || terms.iter().all(|&it| self.tail(it, at).is_some()))
                        && !terms.iter().any(|it| self.roots.contains(it))
                }
            })
    }

    /// Whether a user would notice `error` in `output`, whose true value at point `at` is `truth`.
    fn would_be_noticed(&self, output: &Checked<'g>, at: usize, truth: f64, error: f64) -> bool {
        let (float, inputs) = (output.expr.float(), inputs_under(&[output.expr]));
        let is_chosen = |&i: &usize| {
            self.states.free.contains(&i)
                || self.lowered.inputs[i].is_result
                || are_too_many(&self.lowered.inputs)
        };
        if error <= negligible(float) || !inputs.iter().any(is_chosen) {
            return false;
        }
        let rounding = USUAL_ULPS * float.epsilon() * self.usual_size(output);
        if error > rounding {
            return true;
        }
        // The error is mere rounding beside the usual results, and large only beside a small one.
        // That matters in the tail of a function, but not in one coordinate of many, in a mix of
        // plain sums and products, or where the true value is itself what rounded constants leave.
        let is_ordinary = |&i: &usize| is_ordinary(float, self.batch.points[at][i]);
        let tail = self.tail(output.expr, at);
        let has_function = || match self.is_guessed(at) {
            true => tail.is_some(),
            false => output.expr.nodes().into_iter().any(is_function),
        };
        // What a constant leaves of a function, as in a filter's `(1 - cos(w)) / a`, is no coordinate.
        let is_a_complement = tail.is_some_and(|e| e.operands().iter().any(|it| it.is_constant()));
        (is_a_complement || self.gives_scalars() && has_function())
            && (truth.abs() > rounding
                || !inputs.iter().all(is_ordinary)
                || tail.is_some() && self.origin(at) == Origin::Test)
    }

    /// The median size of the sound values of `output` in the recorded calls, or else 1.
    fn usual_size(&self, output: &Checked<'g>) -> f64 {
        let column = self.batch.column(output.expr);
        let sound = (0..self.recorded).filter(|&at| {
            column.errors[at] < SERIOUS_EXCESS
                && self.is_plausible(at)
                && self.origin(at) != Origin::Beyond
        });
        let mut sizes: Vec<f64> = sound.map(|at| column.values[at].abs()).collect();
        sizes.retain(|size| size.is_normal());
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
    }

    /// The first operation under `expr` that gives NaN or infinity at point `at`.
    fn first_broken(&self, expr: Expr<'g>, at: usize) -> Option<Expr<'g>> {
        let mut nodes = order(&[expr], Expr::is_given).into_iter();
        nodes.find(|&e| !self.batch.column(e).values[at].is_finite())
    }

    /// That operation, if it has an operand that is zero.
    pub(super) fn singularity(&self, expr: Expr<'g>, at: usize) -> Option<Expr<'g>> {
        let is_zero = |&operand: &Expr<'g>| self.batch.column(operand).values[at] == 0.0;
        self.first_broken(expr, at)
            .filter(|e| e.operands().iter().any(is_zero))
    }

    /// Whether `expr` breaks down at point `at` on an argument outside its function's domain.
    pub(super) fn is_over_an_edge(&self, expr: Expr<'g>, at: usize) -> bool {
        let edge = self.first_broken(expr, at).and_then(Edge::of);
        edge.is_some_and(|edge| edge.overshoot(self.batch.column(edge.argument).values[at]) > 0.0)
    }

    /// The bound that `output` is beyond at point `at`, if its true value never is as far out as
    /// that point lies.
    fn broken_bound(&self, output: &Checked<'g>, at: usize) -> Option<f64> {
        let (got, column) = (self.got(output.node, at), self.batch.column(output.expr));
        let reach = self.origin(at).max(Origin::Range);
        let results = output.results.iter().filter(|r| self.origin(r.0) <= reach);
        let truths = || results.clone().filter_map(|result| result.1.finite());
        let is_broken = |&(bound, outwards): &(f64, f64)| {
            let over = |x: f64| outwards * (x - bound);
            let is_kept = |k: usize| {
                let value = column.values[k];
                let noise = 4.0 * column.errors[k].max(1.0) * output.expr.float().ulp(value);
                !self.is_plausible(k)
                    || self.origin(k) > reach
                    || !value.is_finite()
                    || over(value) <= noise
            };
            // A sign shows only in a result that stands alone, and 1 only if results come near it.
            over(got) > 0.0
                && (bound != 0.0
                    || got.is_finite() && self.gives_scalars() && !self.is_a_part(output.expr))
                && (bound == 0.0 || truths().any(|truth| over(truth) > -0.1))
                && truths().all(|truth| over(truth) <= 0.0)
                && truths().filter(|&truth| over(truth) < 0.0).count() >= RESULTS_FOR_A_BOUND
                && (0..column.values.len()).all(is_kept)
        };
        let is_everyday = || {
            got.is_infinite()
                || self.origin(at) == Origin::Test
                || self.is_typed(at, &self.states.free)
        };
        let broken = BOUNDS.into_iter().find(is_broken);
        broken.filter(|_| is_everyday()).map(|bound| bound.0)
    }

    /// Whether the path's results stand alone, rather than being the parts of a whole.
    fn gives_scalars(&self) -> bool {
        let outputs = self.path.trace.outputs.iter().take(MOST_PARTS);
        let computed = outputs.filter(|&&id| self.roots.contains(&self.expr(id)));
        let mut places: Vec<_> = computed
            .map(|&id| self.path.node(self.node_of(self.expr(id))).place)
            .collect();
        places.sort_unstable();
        places.dedup();
        places.len() <= MOST_SCALARS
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

        let half_of_the_digits = output
            .expr
            .float()
            .epsilon()
            .powf(-0.5)
            .max(10.0 * SERIOUS_EXCESS);
        let is_plain = || origin == Origin::Test || self.is_typed(at, &self.states.free);
        let loss = match grade.excess {
            _ if grade.broken_bound.is_some() && grade.is_serious => Loss::OutOfBounds,
            excess if got.is_finite() && excess >= half_of_the_digits && is_plain() => {
                Loss::HalfOfTheDigits
            }
            excess if got.is_finite() && excess >= SERIOUS_EXCESS_WHEN_MOVED => Loss::FiveDigits,
            excess if got.is_finite() && excess >= SERIOUS_EXCESS => Loss::ThreeDigits,
            excess if got.is_finite() => Loss::Bits(excess.log2() as u8),
            _ if !grade.is_serious || self.singularity(output.expr, at).is_some() => {
                Loss::Singularity
            }
            _ => Loss::Breakdown,
        };
        Precedence {
            is_broken_in_a_test: origin == Origin::Test && !got.is_finite() || self.is_failing(at),
            is_serious: grade.is_serious,
            is_repairable: grade.is_serious || grade.forced_ulps < threshold,
            is_in_range: origin != Origin::Beyond,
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

/// Whether `e` is a library function of some input, rather than plain sums and products.
fn is_function(e: Expr<'_>) -> bool {
    let is_library = |op: Op| op.is_method() && op.rounds() && !PLAIN_METHODS.contains(&op);
    (e.op().is_some_and(is_library) || e.callee().is_some())
        && !e.is_constant()
        && e.small_exponent().is_none()
}

/// The parts of `e` whose relative error is its own.
fn factors(e: Expr<'_>) -> Vec<Expr<'_>> {
    let passes_on = |e: Expr<'_>| {
        matches!(
            e.op(),
            Some(Op::Mul | Op::Div | Op::Neg | Op::Abs | Op::Sqrt)
        )
    };
    order(&[e], |e| !passes_on(e))
}

/// An absolute error that no use of a result could notice: it is two thirds of the way to underflow.
fn negligible(float: FloatType) -> f64 {
    float.least_normal().powf(2.0 / 3.0)
}
