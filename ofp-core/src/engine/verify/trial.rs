//! Challenging a plan with inputs that it was not chosen on.
//!
//! Many inputs are screened in plain arithmetic. Those where something looks wrong go to the oracle,
//! along with a plain sample, points on both sides of every seam, and mirror images.

use super::cases::{Cases, Points, Role, Tie};
use super::challenge::{Source, non_finite, rims, seams};
use super::harm::{Outcome, is_everyday, is_short};
use super::in_place::is_extreme;
use super::plan::{Patched, Plan};
use super::problem::Problem;
use super::symmetry::Symmetry;
use super::typed::typed;
use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, Mode, order};
use crate::engine::judge::weight;

/// Plain operations spent on screening, so that a long expression takes no longer than a short one.
const SCREENING: usize = 500_000;
/// The most inputs that are screened, since each must also be drawn and kept.
const MOST_SCREENED: usize = 12_000;

/// The result of a challenge.
pub struct Trial<'g> {
    /// The inputs whose true value was computed.
    pub cases: Cases<'g>,
    /// What the plan gives at each.
    pub patched: Vec<Option<Patched>>,
    /// Where that is worse than the original.
    pub harmed: Vec<usize>,
    /// The symmetries and seams that it breaks.
    pub broken: Vec<(usize, Tie)>,
}

/// Why a screened input deserves the oracle.
#[derive(Clone, Copy)]
enum Suspicion {
    LeftInaccurate,
    LeftOutOfRange,
    NotFinite,
    Lost,
    Contradicts,
    LosesExactness,
    Drifts,
    Inaccurate,
    ReplacesWrongNumber,
    ReplacesNan,
    OutOfRange,
}

impl<'g> Trial<'g> {
    /// Challenges `plan` with inputs drawn from `source`.
    pub fn new(
        problem: &Problem<'g>,
        plan: &Plan<'g>,
        symmetries: &[Symmetry],
        source: &mut Source,
    ) -> Self {
        let work = weight(&[&plan.reads()[..], &[problem.root]].concat());
        let count = (SCREENING / work).clamp(600, MOST_SCREENED);
        let mut drawn = source.draw(count);
        drawn.extend((0..count / 3).map(|_| typed(&mut source.inside.rng, &problem.extents)));
        let batch = Batch::new(drawn);
        let (quota, patched) = (
            (problem.sample_size() / 12).max(40),
            plan.run(problem.root, &batch),
        );
        let mut points = Points::default();
        let suspects = suspects(problem, plan, &batch, &patched, quota);
        points.add(
            Role::Aimed,
            suspects.into_iter().map(|i| batch.points[i].clone()),
        );
        points.add(
            Role::Serious,
            problem.serious.iter().take(quota / 4).cloned(),
        );
        points.add(Role::Aimed, rims(plan, &batch, &mut source.inside, quota));
        points.add(Role::Aimed, non_finite(plan, &batch, &source.inside));
        let [near, neighbours] = seams(plan, &batch, &mut source.inside, quota / 2);
        points.add(Role::Aimed, near.into_iter().flatten());
        let has_series = plan
            .pieces
            .iter()
            .any(|piece| !piece.candidate.is_identity());
        for pair in neighbours {
            // Any other test is made where the original is still within the tolerance.
            // In place a series is short, and ends where the original is still noisy.
            if has_series
                && !problem.settles_for_less()
                && is_everyday(&pair[0])
                && problem.is_in_range(&pair[0])
            {
                points.tie(pair, Tie::Seam);
            } else {
                points.add(Role::Aimed, pair);
            }
        }
        let is_changed = |&i: &usize| patched[i].is_some() && is_everyday(&batch.points[i]);
        let changed: Vec<_> = (0..patched.len())
            .rev()
            .filter(is_changed)
            .map(|i| batch.points[i].clone())
            .take(600)
            .collect();
        for symmetry in symmetries {
            let differing = unmirrored(problem, plan, symmetry, &changed)
                .into_iter()
                .take(quota / 8);
            differing.for_each(|pair| points.tie(pair, Tie::Mirror(symmetry.sign)));
        }
        Self::at(plan, problem.root, Cases::new(problem, points))
    }

    /// What `plan` does to `original` at these cases.
    pub fn at(plan: &Plan<'g>, original: Expr<'g>, cases: Cases<'g>) -> Self {
        let patched = plan.run(original, &cases.batch);
        let is_harmed = |&i: &usize| {
            patched[i].is_some_and(
                |Patched {
                     piece,
                     value,
                     expected,
                 }| {
                    cases.is_harm(
                        i,
                        Outcome { value, expected },
                        plan.pieces[piece].candidate.is_identity(),
                    )
                },
            )
        };
        let unanswered = plan.unanswered(original, &cases.batch);
        let is_harmed =
            |i: &usize| is_harmed(i) || unanswered[*i].is_some_and(|it| cases.is_lost(*i, it));
        let value = |i: usize| patched[i].map_or(cases.original.values[i], |patched| patched.value);
        Self {
            harmed: (0..patched.len()).filter(is_harmed).collect(),
            broken: cases.broken_ties(value).collect(),
            patched,
            cases,
        }
    }

    /// What the next choice must take into account: the inputs that defeated this plan or that it left
    /// failing, and inputs around them, so that a rare kind of trouble shows its extent.
    pub fn lessons(&self, problem: &Problem<'g>, source: &mut Source) -> Points {
        let (mut points, point) = (Points::default(), |i: usize| {
            self.cases.batch.points[i].clone()
        });
        let most = problem.sample_size() / 10;
        self.broken
            .iter()
            .for_each(|&(i, tie)| points.tie([point(i), point(i + 1)], tie));
        points.add(
            Role::Lesson,
            self.harmed.iter().take(most).map(|&i| point(i)),
        );
        let centres = self
            .harmed
            .iter()
            .cycle()
            .take((30 * self.harmed.len()).min(most));
        points.add(Role::Lesson, centres.map(|&i| source.around(&point(i))));
        points.add(
            Role::Lesson,
            self.failing(problem.tolerance).take(most / 4).map(point),
        );
        points
    }

    /// The points where the plan answers.
    pub fn covered(&self) -> impl Iterator<Item = (usize, Patched)> {
        self.patched
            .iter()
            .enumerate()
            .filter_map(|(i, patched)| Some((i, (*patched)?)))
    }

    /// The error in ulps at point `i` with the plan in place.
    pub fn error_after(&self, i: usize) -> f64 {
        let case = self.cases.each[i];
        self.patched[i].map_or(case.before, |patched| {
            self.cases.error(case.truth, patched.value)
        })
    }

    /// The failures that matter and are still over `tolerance`.
    pub fn failing(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        (0..self.patched.len())
            .filter(move |&i| self.cases.each[i].matters && self.error_after(i) > tolerance)
    }
}

/// Those of `points` whose mirror image gets another result from the plan, each with its image.
fn unmirrored<'g>(
    problem: &Problem<'g>,
    plan: &Plan<'g>,
    symmetry: &Symmetry,
    points: &[Point],
) -> Vec<[Point; 2]> {
    let batch = Batch::new(
        points
            .iter()
            .flat_map(|point| [point.clone(), symmetry.image(point)])
            .collect(),
    );
    let (patched, original) = (plan.run(problem.root, &batch), batch.column(problem.root));
    let value = |i: usize| patched[i].map_or(original.values[i], |patched| patched.value);
    let differs =
        |&i: &usize| value(i + 1) != symmetry.sign * value(i) && original.values[i].is_finite();
    (0..patched.len())
        .step_by(2)
        .filter(differs)
        .map(|i| [i, i + 1].map(|k| batch.points[k].clone()))
        .collect()
}

/// For each point, whether some plain part of `roots` has overflowed, underflowed or is NaN.
fn leaves_range<'g>(roots: &[Expr<'g>], batch: &Batch<'g>) -> Vec<bool> {
    let mut flags = vec![false; batch.points.len()];
    let is_watched =
        |node: &Expr<'g>| node.op().is_some() && !node.is_constant() && node.mode() == Mode::Plain;
    for node in order(roots, Expr::is_given).into_iter().filter(is_watched) {
        let least = if node.is_sum() {
            0.0
        } else {
            node.float().least_normal() / node.float().epsilon()
        };
        let each = flags.iter_mut().zip(batch.column(node).values.clone());
        each.for_each(|(flag, x)| *flag |= !x.is_finite() || x.abs() < least);
    }
    flags
}

/// A plain sample, and up to `quota` points of each kind that deserves the oracle.
fn suspects<'g>(
    problem: &Problem<'g>,
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    patched: &[Option<Patched>],
    quota: usize,
) -> Vec<usize> {
    let (before, tolerance, float) = (
        batch.column(problem.root),
        problem.tolerance,
        problem.float(),
    );
    let odd_before = leaves_range(&[problem.root], batch);
    let odd_after: Vec<_> = plan
        .pieces
        .iter()
        .map(|piece| leaves_range(&piece.reads(), batch))
        .collect();
    let unanswered = plan.unanswered(problem.root, batch);
    let suspicion = |i: usize| -> Option<Suspicion> {
        let (point, old, old_error) = (&batch.points[i], before.values[i], before.errors[i]);
        let is_lost = unanswered[i].is_some_and(|new| new != old && !old.is_nan());
        if is_lost && problem.is_in_place() && !is_extreme(float, point) {
            return Some(Suspicion::Lost);
        }
        let Some(new) = patched[i].filter(|new| new.value != old) else {
            let kinds = [
                (Suspicion::LeftInaccurate, old_error > tolerance / 2.5),
                (Suspicion::LeftOutOfRange, odd_before[i]),
            ];
            return kinds
                .into_iter()
                .find(|kind| kind.1 && problem.is_in_range(point))
                .map(|kind| kind.0);
        };
        let gap = (new.value - old).abs() / float.ulp(old);
        let disagrees = gap.is_nan() || gap > 3.0 * old_error + tolerance / 2.0;
        Some(match () {
            () if point.iter().any(|x| !x.is_finite()) => Suspicion::NotFinite,
            () if disagrees && !odd_before[i] && old.is_finite() => Suspicion::Contradicts,
            () if is_short(float, old) && is_everyday(point) => Suspicion::LosesExactness,
            () if gap >= 2.0 && old_error < 2.0 && is_everyday(point) => Suspicion::Drifts,
            () if new.expected > tolerance / 3.0 => Suspicion::Inaccurate,
            () if odd_after[new.piece][i] => Suspicion::OutOfRange,
            () if disagrees && old.is_finite() => Suspicion::ReplacesWrongNumber,
            () => return disagrees.then_some(Suspicion::ReplacesNan),
        })
    };
    let mut taken = [0; Suspicion::OutOfRange as usize + 1];
    let is_chosen = |&i: &usize| {
        i < 2 * quota
            || suspicion(i).is_some_and(|kind| {
                taken[kind as usize] += 1;
                taken[kind as usize] <= quota
            })
    };
    (0..patched.len()).filter(is_chosen).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cures::Candidate;
    use crate::engine::graph::Graph;
    use crate::engine::verify::plan::Piece;
    use crate::engine::verify::symmetry::Mirrors;
    use crate::engine::verify::typed::ordinary;
    use crate::model::{Op, Relation};

    fn challenged<'g>(
        problem: &Problem<'g>,
        candidate: Expr<'g>,
        needs: Vec<Expr<'g>>,
    ) -> Trial<'g> {
        let piece = Piece {
            candidate: Candidate::new(candidate),
            troubles: Vec::new(),
            needs,
        };
        let (plan, mut source) = (
            Plan {
                required: Vec::new(),
                pieces: vec![piece],
            },
            Source::new(problem),
        );
        let points: Vec<_> = (0..30)
            .map(|_| ordinary(&mut source.inside.rng, &problem.extents))
            .collect();
        Trial::new(
            problem,
            &plan,
            &Mirrors::of(problem, &points).each,
            &mut source,
        )
    }

    #[test]
    fn a_sound_cure_passes_and_one_that_is_wrong_far_out_does_not() {
        let graph = Graph::default();
        let x = graph.var(0);
        let problem = Problem::on(x.then(Op::Exp) - 1.0, &[(-1.0, 1.0)]);
        let sound = challenged(&problem, x.then(Op::ExpM1), Vec::new());
        assert!(
            sound.harmed.is_empty() && sound.broken.is_empty() && sound.failing(8.0).count() == 0
        );
        let clipped = graph.op(Op::Min, &[x, x.num(100.0)]).then(Op::ExpM1);
        assert!(!challenged(&problem, clipped, Vec::new()).harmed.is_empty());
    }

    #[test]
    fn an_exact_result_that_moves_is_harm() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        let problem = Problem::on(1.0 - x.powf(y), &[(0.1, 1.0), (1.0, 3.0)]);
        let trial = challenged(&problem, -(y * x.then(Op::Ln)).then(Op::ExpM1), Vec::new());
        assert!(
            trial
                .harmed
                .iter()
                .any(|&i| trial.cases.each[i].before == 0.0)
        );
    }

    #[test]
    fn a_cross_product_must_stay_antisymmetric() {
        let graph = Graph::default();
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| graph.var(k));
        let problem = Problem::on(a * d - b * c, &[(-9.0, 9.0); 4]);
        assert!(
            !challenged(
                &problem,
                graph.op(Op::MulAdd, &[a, d, -(b * c)]),
                Vec::new()
            )
            .broken
            .is_empty()
        );
    }

    #[test]
    fn a_series_that_stops_short_steps_back_at_its_seam() {
        let graph = Graph::default();
        let x = graph.var(0);
        let problem = Problem::on(1.0 - x.then(Op::Cos), &[(0.0, 1.0)]);
        let cure = 2.0 * (0.5 * x).then(Op::Sin).power(2);
        // The original's error at one seam may happen to point forwards.
        let steps_back = |reach: f64| {
            let piece = Piece {
                candidate: Candidate {
                    approximation: Some(String::new()),
                    ..Candidate::new(cure)
                },
                troubles: Vec::new(),
                needs: vec![x.then(Op::Abs).is_to(Relation::Le, x.num(reach))],
            };
            let plan = Plan {
                required: Vec::new(),
                pieces: vec![piece],
            };
            let trial = Trial::new(&problem, &plan, &[], &mut Source::new(&problem));
            trial.broken.iter().any(|tie| matches!(tie.1, Tie::Seam))
        };
        assert!(
            [0.0021, 0.0022, 0.0023, 0.0024, 0.0025]
                .into_iter()
                .any(steps_back)
        );
        assert!(!steps_back(0.9));
    }
}
