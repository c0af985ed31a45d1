//! Challenging a plan with inputs that it was not fitted to.
//!
//! Many inputs are screened in f64, and those where something looks wrong go to the oracle, along
//! with a plain sample and points on both sides of every seam.

use super::Problem;
use super::cases::Cases;
use super::challenge::{Source, move_to_edges, non_finite, rims, seams};
use super::plan::{Patched, Plan};
use crate::engine::diagnose::weight;
use crate::engine::eval::{Batch, Exact, Point};
use crate::engine::graph::{Expr, Mode, order};

/// Plain operations spent on screening.
const SCREENING: usize = 700_000;
const MOST_SCREENED: usize = 16_000;

/// The result of a challenge.
pub struct Trial<'g> {
    /// The inputs whose true value was computed.
    pub cases: Cases<'g>,
    /// What the plan gives at each.
    pub patched: Vec<Option<Patched>>,
}

impl<'g> Trial<'g> {
    /// Challenges `plan` with inputs drawn from `source`.
    /// Where the plan leaves the original to run, a `reference` that disagrees with it is a warning.
    pub fn new(
        problem: &Problem<'g>,
        plan: &Plan<'g>,
        reference: Expr<'g>,
        source: &mut Source,
    ) -> Self {
        let work = weight(&[&plan.reads()[..], &[problem.root]].concat());
        let mut drawn = source.draw((SCREENING / work).clamp(600, MOST_SCREENED));
        move_to_edges(plan, &mut drawn, &mut source.inside);
        let batch = Batch::new(drawn);
        let (quota, patched) = (
            (problem.sample_size() / 10).max(120 / work.div_ceil(600)),
            plan.run(&batch),
        );
        let mut points: Vec<Point> = suspects(problem, plan, reference, &batch, &patched, quota)
            .into_iter()
            .map(|i| batch.points[i].clone())
            .collect();
        points.extend(seams(plan, &batch, &patched, &mut source.inside, quota / 2));
        points.extend(rims(plan, &batch, &patched, &mut source.inside, quota));
        points.extend(non_finite(plan, &batch, &patched));
        let cases = Cases::new(problem, points);
        Self {
            patched: plan.run(&cases.batch),
            cases,
        }
    }

    /// Inputs around those that the plan harms or leaves failing, so that a rare kind of trouble
    /// carries weight and shows its extent.
    pub fn surroundings(&self, problem: &Problem<'g>, source: &mut Source) -> Cases<'g> {
        let harmed: Vec<usize> = self.harmed().map(|harmed| harmed.0).collect();
        let failing: Vec<usize> = self.failing(problem.tolerance).collect();
        let mut points = Vec::new();
        for trouble in [harmed, failing]
            .iter()
            .filter(|trouble| trouble.len() < problem.sample_size() / 20)
        {
            let centres = trouble
                .iter()
                .cycle()
                .take((40 * trouble.len()).min(problem.sample_size() / 8));
            points.extend(centres.map(|&i| source.around(&self.cases.batch.points[i])));
        }
        Cases::new(problem, points)
    }

    /// The points where the plan is worse than the original, with the piece at fault.
    pub fn harmed(&self) -> impl Iterator<Item = (usize, usize)> {
        self.covered()
            .filter(|(i, patched)| {
                self.cases
                    .is_harm(*i, patched.value, patched.expected, patched.is_identity)
            })
            .map(|(i, patched)| (i, patched.piece))
    }

    /// The points inside a region.
    pub fn covered(&self) -> impl Iterator<Item = (usize, Patched)> {
        self.patched
            .iter()
            .enumerate()
            .filter_map(|(i, patched)| Some((i, (*patched)?)))
    }

    /// The error in ulps at point `i` with the plan in place.
    pub fn error_after(&self, i: usize) -> f64 {
        self.patched[i].map_or(self.cases.error_before(i), |patched| {
            self.cases.exact[i].ulps(patched.value)
        })
    }

    /// The points in the range searched that are still over `tolerance`.
    pub fn failing(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        (0..self.cases.len())
            .filter(move |&i| self.cases.weights[i] >= 1.0 && self.error_after(i) > tolerance)
    }
}

/// For each point, whether some f64 part of `e` has overflowed, underflowed or is NaN.
fn leaves_range<'g>(e: Expr<'g>, batch: &Batch<'g>) -> Vec<bool> {
    let mut flags = vec![false; batch.points.len()];
    let is_watched =
        |node: &Expr<'g>| !node.is_constant() && !node.is_given() && node.mode() != Mode::Wide;
    for node in order(&[e], Expr::is_given).into_iter().filter(is_watched) {
        let is_abnormal = |x: &f64| !x.is_finite() || !node.is_sum() && x.abs() < 1e-290;
        flags
            .iter_mut()
            .zip(&batch.column(node).values)
            .for_each(|(flag, x)| *flag |= is_abnormal(x));
    }
    flags
}

/// Up to `quota` points of each kind that deserves the oracle.
fn suspects<'g>(
    problem: &Problem<'g>,
    plan: &Plan<'g>,
    reference: Expr<'g>,
    batch: &Batch<'g>,
    patched: &[Option<Patched>],
    quota: usize,
) -> Vec<usize> {
    let (before, tolerance) = (batch.column(problem.root), problem.tolerance);
    let reference = batch.column(reference);
    let odd_before = leaves_range(problem.root, batch);
    let odd_after: Vec<_> = plan
        .pieces
        .iter()
        .map(|piece| leaves_range(piece.candidate.expr, batch))
        .collect();
    let kind = |i: usize| -> Option<usize> {
        let (old, old_error) = (before.values[i], before.errors[i]);
        let Some(new) = patched[i] else {
            let is_open = problem.is_in_scope(&batch.points[i]);
            let (other, is_sound) = (reference.values[i], reference.errors[i] < tolerance / 2.0);
            let is_contradicted =
                is_sound && Exact::Value(other, 0.0, Default::default()).ulps(old) > tolerance;
            let kinds = [
                (0, old_error > tolerance / 2.5),
                (10, is_contradicted),
                (1, odd_before[i]),
            ];
            return kinds
                .into_iter()
                .find(|kind| kind.1 && is_open)
                .map(|kind| kind.0);
        };
        let gap = (new.value - old).abs() / (old.abs().max(f64::MIN_POSITIVE) * f64::EPSILON);
        let disagrees = gap.is_nan() || gap > 3.0 * old_error + tolerance / 2.0;
        Some(match () {
            () if new.value == old || new.value.is_nan() && old.is_nan() => return None,
            () if !new.value.is_finite() || batch.points[i].iter().any(|x| !x.is_finite()) => 2,
            () if disagrees && !odd_before[i] => 3,
            () if new.expected > tolerance / 3.0
                && 4.0 * problem.margin * new.expected > old_error =>
            {
                4
            }
            () if disagrees && old.is_finite() => 5 + usize::from(odd_after[new.piece][i]),
            () if disagrees => 7,
            () if odd_after[new.piece][i] => 8,
            () => return (new.expected > tolerance / 3.0).then_some(9),
        })
    };
    let mut taken = [0; 11];
    let is_chosen = |&i: &usize| {
        i < 2 * quota
            || kind(i).is_some_and(|kind| {
                taken[kind] += 1;
                taken[kind] <= quota
            })
    };
    (0..patched.len()).filter(is_chosen).collect()
}
