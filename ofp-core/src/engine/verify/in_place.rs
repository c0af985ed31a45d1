//! The rule of harm for a fix in the user's own source.
//!
//! Harm is a result that was right, at an input that the program accepts, and no longer is. That
//! excuses more than a module's rule does. But no wiring discards an answer that is not finite, so
//! such an answer can be harm too.

use std::cell::OnceCell;

use super::cases::{Cases, Role, forced_ulps};
use super::harm::{half_of_the_digits, is_everyday, is_exact, passes_one};
use super::problem::Problem;
use crate::engine::eval::{Batch, Exact, Extent};
use crate::engine::graph::Expr;
use crate::model::FloatType;

/// Stands for an infinite input, and overflows nothing in either type.
const LARGE: f64 = 50.0;

/// What the rule needs to know, beside the cases.
pub struct InPlace<'g> {
    root: Expr<'g>,
    extents: Vec<Extent>,
    is_declared: bool,
    /// For each case, the error in ulps that the last digits of its inputs leave open.
    forced: Vec<OnceCell<f64>>,
}

impl<'g> InPlace<'g> {
    /// For this many cases, if the fix is in place.
    pub fn new(problem: &Problem<'g>, count: usize) -> Option<Self> {
        problem.is_in_place().then(|| Self {
            root: problem.root,
            extents: problem.extents.clone(),
            is_declared: problem.is_declared(),
            forced: vec![OnceCell::new(); count],
        })
    }
}

/// Whether an input is finite, and so near an end of its type's range that its cube is not normal.
pub fn is_extreme(float: FloatType, point: &[f64]) -> bool {
    (point.iter()).any(|&x| x.is_finite() && x != 0.0 && !float.is_normal(x * x * x))
}

impl Cases<'_> {
    /// Whether a fix need not keep the result at case `i`: nothing says that so extreme an input
    /// occurs, or an infinite one is ruled out or has already broken the result. `-inf` is an
    /// ordinary logarithm.
    fn is_beside_the_point(&self, rule: &InPlace<'_>, i: usize) -> bool {
        let (case, point) = (self.each[i], &self.batch.points[i]);
        let is_meant = matches!(case.role, Role::Tested | Role::Serious | Role::Plausible)
            || rule.is_declared && case.is_in_scope;
        // As `ln(1 / x)` is `-inf` at `-inf`, though it has no value on the way there.
        let is_accident = || {
            let near = point.iter().map(|x| x.clamp(-LARGE, LARGE)).collect();
            Batch::new(vec![near]).column(rule.root).values[0].is_nan()
        };
        let old = self.original.values[i];
        let is_broken = || old.is_nan() || old == f64::INFINITY || !case.can_occur || is_accident();
        !point.iter().any(|x| x.is_nan())
            && (!is_meant && is_extreme(rule.root.float(), point)
                || point.iter().any(|x| x.is_infinite()) && is_broken())
    }

    /// Whether a fix in place may be `ulps` off at case `i`, though the original is closer.
    pub fn excuses(&self, i: usize, ulps: f64) -> bool {
        let Some(rule) = &self.in_place else {
            return false;
        };
        let (case, half) = (self.each[i], half_of_the_digits(rule.root.float()));
        let forced = || {
            let point = &self.batch.points[i];
            *rule.forced[i].get_or_init(|| forced_ulps(rule.root, &rule.extents, point, case.truth))
        };
        // True values are dear, so a wild answer where the original is accurate is not looked into.
        let is_wild = ulps > half && case.before <= self.tolerance;
        let is_noise = case.before > half && self.original.values[i].is_finite();
        self.is_beside_the_point(rule, i)
            || case.truth.finite().is_some()
                && (is_noise
                    || ulps <= self.tolerance
                    || !is_wild && ulps <= self.tolerance * forced())
    }

    /// Whether a fix in place may give the finite `after` at case `i`, where a module may not.
    pub(super) fn allows(&self, i: usize, after: f64) -> bool {
        let (point, truth) = (&self.batch.points[i], self.each[i].truth);
        let old = self.original.values[i];
        let leaves_bound = |it: f64| passes_one(it, after) && !passes_one(it, old);
        let is_seen = is_exact(point, truth, old)
            || is_everyday(point) && truth.finite().is_some_and(leaves_bound);
        !is_seen && self.excuses(i, truth.ulps(after))
    }

    /// Whether it is harm for a fix to give `after`, which is not finite, at case `i`.
    pub fn is_lost(&self, i: usize, after: f64) -> bool {
        let (old, truth) = (self.original.values[i], self.each[i].truth);
        let has_failed = old.is_nan() || old.is_infinite() && truth.finite().is_some();
        let is_right = matches!(truth, Exact::Value(it, ..) if it == after);
        (self.in_place.as_ref()).is_some_and(|rule| {
            !has_failed && !is_right && after != old && !self.is_beside_the_point(rule, i)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Outcome, Points};
    use super::*;
    use crate::engine::graph::Graph;
    use crate::model::Op;

    /// Cases of `root` at these inputs, for a fix in place or for a module.
    fn cases<'g>(root: Expr<'g>, inputs: &[f64], is_in_place: bool) -> Cases<'g> {
        let mut problem = Problem::on(root, &[(-200.0, 200.0)]);
        problem.extents[0].declared = false;
        problem.toolbox.widening.runtime = !is_in_place;
        let mut points = Points::default();
        points.add(Role::Aimed, inputs.iter().map(|&x| vec![x]));
        Cases::new(&problem, points)
    }

    #[test]
    fn a_result_may_move_by_what_its_input_forces_unless_it_was_exact() {
        let graph = Graph::default();
        let harms = |x: f64, ulps: f64, is_in_place| {
            let cases = cases(graph.var(0).then(Op::Exp), &[x], is_in_place);
            let value = x.exp() * (1.0 + ulps * f64::EPSILON);
            let expected = 1.0;
            cases.is_harm(0, Outcome { value, expected }, true)
        };
        assert!(harms(100.1, 40.0, false) && !harms(100.1, 40.0, true));
        assert!(harms(100.1, 1e5, true) && harms(0.1, 40.0, true) && harms(0.0, 1.0, true));
    }

    #[test]
    fn a_nan_is_harm_only_where_there_was_a_result_that_counts() {
        let graph = Graph::default();
        let inputs = [2.0, f64::NEG_INFINITY, -1e200, f64::INFINITY, f64::NAN];
        let cases = cases(graph.var(0).then(Op::Exp) - 1.0, &inputs, true);
        let lost = [0, 1, 2, 3, 4].map(|i| cases.is_lost(i, f64::NAN));
        assert_eq!(lost, [true, true, false, false, false]);
        let accident = (1.0 / graph.var(0)).then(Op::Ln);
        assert!(!self::cases(accident, &[f64::NEG_INFINITY], true).is_lost(0, f64::NAN));
    }
}
