//! Points with their true values, and how much an error at each matters.

use std::rc::Rc;

use super::harm::{Outcome, half_of_the_digits, is_everyday, is_harm, passes_one};
use super::in_place::InPlace;
use super::plan::passing;
use super::problem::{ONLY_SERIOUS, Problem};
use crate::engine::cures::equivalents;
use crate::engine::eval::{Batch, Column, Exact, Extent, Point, WORST, truths};
use crate::engine::graph::Expr;
use crate::engine::judge::SERIOUS_EXCESS;
use crate::model::{FloatType, Op};

/// An error this many times what an ulp in the inputs would cause is the formula's own fault.
const EXCESS: f64 = 16.0;
/// A result may be this many times further off than it was, since the original may have been lucky there.
pub const LUCK: f64 = 4.0;
/// A step at a seam may go the wrong way by this many tolerances, since both sides round.
const STEP_BACK: f64 = 4.0;

/// Why a point is among the cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is one of a fair sample of the range.
    Fair,
    /// It has nothing special about it, so that it tells what a patch costs.
    Ordinary,
    /// A test of the user's gave it.
    Tested,
    /// The function has a serious finding there.
    Serious,
    /// The search took it to be plausible, even if it is beyond the range.
    Plausible,
    /// It was aimed at a weak place.
    Aimed,
    /// It defeated an earlier plan, or lies near one that did.
    Lesson,
    /// The function, or a caller, relies on the result that the original has there.
    ReliedOn,
}

/// How the results at two points must be related.
#[derive(Clone, Copy, Debug)]
pub enum Tie {
    /// The second is this multiple of the first, bit for bit.
    Mirror(f64),
    /// They are neighbours across a seam, so the step between them does not go the wrong way.
    Seam,
}

/// Points that have no true values yet.
#[derive(Clone, Default)]
pub struct Points {
    /// Each, with its role.
    pub each: Vec<(Point, Role)>,
    /// The first of each two in a row that are tied.
    pub ties: Vec<(usize, Tie)>,
}

impl Points {
    /// Adds some in one role.
    pub fn add(&mut self, role: Role, points: impl IntoIterator<Item = Point>) {
        self.each
            .extend(points.into_iter().map(|point| (point, role)));
    }

    /// Adds two that are tied.
    pub fn tie(&mut self, pair: [Point; 2], tie: Tie) {
        self.ties.push((self.each.len(), tie));
        self.add(Role::Aimed, pair);
    }
}

/// What is known of one point.
#[derive(Clone, Copy)]
pub struct Case {
    /// Why it is there.
    pub role: Role,
    /// The true value.
    pub truth: Exact,
    /// The original's error, in ulps.
    pub before: f64,
    /// Whether the expression runs there, and no declared range rules that out.
    pub can_occur: bool,
    /// Whether the expression runs there, within the range searched or at a plausible input.
    pub is_in_scope: bool,
    /// Whether an input is NaN there, which `min` or `max` drops before it can reach the result.
    drops_a_nan: bool,
    /// Whether it fails there, with an error that the user would care about.
    pub matters: bool,
    /// Whether that error is one of three digits or more, at a declared or plausible input.
    pub is_serious: bool,
    /// The error in ulps that the last digits of the inputs leave open, if it fails and that was asked.
    pub forced: Option<f64>,
}

/// Points at which the truth is known.
pub struct Cases<'g> {
    /// The points.
    pub batch: Batch<'g>,
    /// What is known of each.
    pub each: Vec<Case>,
    /// The first of each two in a row that are tied.
    pub ties: Vec<(usize, Tie)>,
    /// The original's values.
    pub original: Rc<Column>,
    /// Whether the finding is a result past ±1, so that any such result is a failure.
    pub is_bounded: bool,
    float: FloatType,
    pub(super) tolerance: f64,
    /// Present if the fix is for the user's own source.
    pub(super) in_place: Option<InPlace<'g>>,
}

impl<'g> Cases<'g> {
    /// Computes the truth at `points`.
    pub fn new(problem: &Problem<'g>, points: Points) -> Self {
        let (coordinates, roles): (Vec<_>, Vec<_>) = points.each.into_iter().unzip();
        let batch = Batch::new(coordinates);
        let (original, exact) = (
            batch.column(problem.root),
            true_values(problem.root, &batch),
        );
        let reached = passing(&[&problem.context[..], &problem.required].concat(), &batch);
        let is_bounded = problem.breaks_a_bound();
        let mut cases = Self {
            each: Vec::new(),
            ties: points.ties,
            original,
            is_bounded,
            float: problem.float(),
            tolerance: problem.tolerance,
            in_place: InPlace::new(problem, batch.points.len()),
            batch,
        };
        for (i, (role, truth)) in roles.into_iter().zip(exact).enumerate() {
            let (point, got) = (&cases.batch.points[i], cases.original.values[i]);
            let before = if point.iter().all(|x| x.is_finite()) {
                cases.error(truth, got)
            } else {
                0.0
            };
            let is_vouched_for = matches!(role, Role::Tested | Role::Serious | Role::Plausible);
            let is_in_scope = reached[i] && (is_vouched_for || problem.is_in_range(point));
            let is_allowed = |(extent, &x): (&Extent, &f64)| {
                !extent.declared || !x.is_finite() || extent.contains(x) || x == 0.0
            };
            let can_occur =
                is_in_scope || reached[i] && problem.extents.iter().zip(point).all(is_allowed);
            let allowed = if problem.is_cautious {
                ONLY_SERIOUS
            } else {
                1.0
            };
            let fails = is_in_scope && before > allowed * problem.tolerance;
            // In a declared range, a result with no digit right is wrong however sensitive it is.
            let is_lost = role == Role::Fair
                && problem.is_declared()
                && before > half_of_the_digits(problem.float());
            // Rounding that is not expected to hurt leaves only an overflow or an underflow to explain the error.
            let is_range_fault = before > 1e3 * cases.original.errors[i].max(problem.tolerance);
            let is_meant = problem.wants_everything()
                || is_range_fault
                    && cases.original.errors[i] < problem.tolerance
                    && problem.is_vast()
                || role == Role::Serious
                || problem.is_in_place() && is_vouched_for && !got.is_finite()
                || is_lost
                || before > truth.ulps(got);
            let forced = (fails && (!is_meant || problem.is_in_place()))
                .then(|| forced_ulps(problem.root, &problem.extents, point, truth));
            let excess = match fails && is_meant {
                true => f64::INFINITY,
                false => forced.map_or(0.0, |forced| before / forced),
            };
            let is_serious = truth.finite().is_some()
                && excess > SERIOUS_EXCESS
                && (is_vouched_for || problem.is_declared() || before > truth.ulps(got));
            cases.each.push(Case {
                role,
                truth,
                before,
                can_occur,
                is_in_scope,
                drops_a_nan: drops_a_nan(problem.root, point),
                matters: excess > EXCESS,
                is_serious,
                forced,
            });
        }
        cases
    }

    /// The error of `got` in ulps. A result past its bound counts as seriously wrong.
    pub fn error(&self, truth: Exact, got: f64) -> f64 {
        if matches!(truth, Exact::Unknown) && !got.is_finite() {
            // Past even MPFR's range, as `exp(1e300)` is. An identity may well have a value there.
            return WORST;
        }
        let is_out = self.is_bounded && truth.finite().is_some_and(|truth| passes_one(truth, got));
        truth.ulps(got).max(if is_out {
            2.0 * ONLY_SERIOUS * self.tolerance
        } else {
            0.0
        })
    }

    /// These cases and `more` together.
    pub fn joined(&self, problem: &Problem<'g>, more: &Self) -> Self {
        let batch = Batch::new([&self.batch.points[..], &more.batch.points].concat());
        let later = more
            .ties
            .iter()
            .map(|&(first, tie)| (first + self.each.len(), tie));
        Self {
            original: batch.column(problem.root),
            in_place: InPlace::new(problem, batch.points.len()),
            batch,
            each: [&self.each[..], &more.each].concat(),
            ties: self.ties.iter().copied().chain(later).collect(),
            ..*self
        }
    }

    /// Whether a patch must not give the finite `after` at point `i`.
    pub fn is_harm(&self, i: usize, after: Outcome, is_identity: bool) -> bool {
        let before = Outcome {
            value: self.original.values[i],
            expected: self.original.errors[i],
        };
        let case = self.each[i];
        // Outside a declared range a patch need only be about as good as the original. Far from all that
        // was searched, one wrong result is as good as another.
        let is_far = !case.is_in_scope && !is_everyday(&self.batch.points[i]);
        let is_tolerable = before.value.is_finite()
            && case.truth.finite().is_some()
            && (is_far && case.before > half_of_the_digits(self.float)
                || !case.can_occur
                    && case.truth.ulps(after.value) <= LUCK * self.tolerance.max(case.before));
        // The original's NaN is then its own, and an identity may mend it as at any other input.
        let is_tolerable = is_tolerable
            || case.drops_a_nan
                && before.value.is_nan()
                && is_identity
                && after.expected <= self.tolerance;
        case.role == Role::ReliedOn && after.value != before.value
            || !is_tolerable
                && is_harm(
                    self.float,
                    &self.batch.points[i],
                    self.each[i].truth,
                    [before, after],
                    self.tolerance,
                    is_identity,
                )
                && !self.allows(i, after.value)
    }

    /// The first of each two cases at which the original keeps a symmetry, and the factor between them.
    pub fn mirrored(&self) -> impl Iterator<Item = (usize, f64)> {
        self.ties.iter().filter_map(|&(i, tie)| match tie {
            Tie::Mirror(sign) if self.keeps_mirror(i, sign) => Some((i, sign)),
            _ => None,
        })
    }

    fn keeps_mirror(&self, i: usize, sign: f64) -> bool {
        let values = &self.original.values;
        self.each[i].can_occur && self.each[i + 1].can_occur && values[i + 1] == sign * values[i]
    }

    /// The ties that results break, given the result at each point.
    pub fn broken_ties(&self, value: impl Fn(usize) -> f64) -> impl Iterator<Item = (usize, Tie)> {
        let is_broken = move |&(i, tie): &(usize, Tie)| {
            let ([old_a, old_b], [a, b]) = (
                [i, i + 1].map(|k| self.original.values[k]),
                [i, i + 1].map(&value),
            );
            match (tie, self.each[i].truth, self.each[i + 1].truth) {
                (Tie::Mirror(sign), ..) => self.keeps_mirror(i, sign) && b != sign * a,
                (Tie::Seam, Exact::Value(from, _, float), Exact::Value(to, ..)) => {
                    let stray = |a: f64, b: f64| ((b - a) - (to - from)).abs() / float.ulp(from);
                    stray(a, b) > STEP_BACK * self.tolerance + 2.0 * stray(old_a, old_b)
                        && (b - a) * (to - from) <= 0.0
                }
                _ => false,
            }
        };
        self.ties.iter().copied().filter(is_broken)
    }
}

fn drops_a_nan(root: Expr<'_>, point: &[f64]) -> bool {
    let reaches_root = || {
        let mut reached = Vec::new();
        for e in root.nodes() {
            let (operands, has_it) = (e.operands(), |operand| reached.contains(operand));
            let is_reached = match (e.as_input(), e.op()) {
                (Some(k), _) => point[k].is_nan(),
                (_, Some(Op::Min | Op::Max)) => operands.iter().all(has_it),
                _ => operands.iter().any(has_it),
            };
            reached.extend(is_reached.then_some(e));
        }
        reached.contains(&root)
    };
    point.iter().any(|x| x.is_nan()) && point.iter().all(|x| !x.is_infinite()) && !reaches_root()
}

/// The true value of `root` at each point. Where the oracle cannot tell, as for `ln(exp(-1e30))` or
/// `acos(sin² x + cos² x)`, it is asked about the same function in another form.
fn true_values<'g>(root: Expr<'g>, batch: &Batch<'g>) -> Vec<Exact> {
    let mut exact = truths(root, batch, 0..batch.points.len());
    let unknown = |exact: &[Exact]| -> Vec<usize> {
        (0..exact.len())
            .filter(|&i| matches!(exact[i], Exact::Unknown))
            .collect()
    };
    let forms = (!unknown(&exact).is_empty()).then(|| equivalents(root));
    for form in forms.unwrap_or_default() {
        let points = unknown(&exact);
        for (&i, truth) in points
            .iter()
            .zip(truths(form, batch, points.iter().copied()))
        {
            if matches!(truth, Exact::Value(..)) {
                exact[i] = truth;
            }
        }
    }
    exact
}

/// The error in ulps that the last digits of the inputs leave open anyway.
pub(super) fn forced_ulps(root: Expr<'_>, extents: &[Extent], point: &[f64], truth: Exact) -> f64 {
    // Unequal steps, so that no two cancel in both neighbours.
    let neighbour = |steps: [i64; 5]| {
        let moved = |(k, &x): (usize, &f64)| match &extents[k] {
            extent if extent.integer || x == 0.0 => x,
            extent => extent
                .float
                .at_ordinal(extent.float.ordinal(x) - steps[k % 5] * x.signum() as i64),
        };
        point.iter().enumerate().map(moved).collect()
    };
    let batch = Batch::new(vec![neighbour([1, 3, 2, 5, 4]), neighbour([4, 1, 5, 2, 3])]);
    let moves = truths(root, &batch, 0..2)
        .into_iter()
        .filter_map(|other| Some(truth.ulps(other.finite()?)));
    (moves.fold(0.0, f64::max) / 2.0).max(0.5)
}
