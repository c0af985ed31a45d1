//! Challenging a plan with inputs that it was not fitted to.
//!
//! Many inputs are screened in f64, and those where something looks wrong go to the oracle, along
//! with a plain sample and points on both sides of every seam.

use super::Problem;
use super::cases::Cases;
use super::plan::{Patched, Plan};
use crate::engine::diagnose::weight;
use crate::engine::eval::{Batch, Exact, Point, Sampler, between};
use crate::engine::graph::{Expr, Mode, order};

/// Plain operations spent on screening.
const SCREENING: usize = 700_000;
const MOST_SCREENED: usize = 16_000;
/// The steps of bisection after which a pair of points around a seam is kept.
const SEAM_STEPS: [usize; 6] = [7, 9, 11, 13, 17, 64];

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

/// Draws inputs in the range searched, and beyond it wherever no domain is declared.
pub struct Source {
    /// The sampler of the range searched.
    pub inside: Sampler,
    beyond: Sampler,
}

impl Source {
    /// A source for `problem`.
    pub fn new(problem: &Problem<'_>) -> Self {
        let mut everywhere = problem.extents.clone();
        for extent in everywhere.iter_mut().filter(|extent| !extent.declared) {
            let far = if extent.integer {
                extent.high.max(-extent.low).max(i32::MAX.into())
            } else {
                f64::MAX
            };
            (extent.low, extent.high, extent.discrete) = (-far, far, false);
        }
        Self {
            inside: Sampler::new(problem.extents.clone(), 2),
            beyond: Sampler::new(everywhere, 3),
        }
    }

    /// Fresh inputs.
    pub fn draw(&mut self, count: usize) -> Vec<Point> {
        (0..count).map(|k| self.draw_one(k)).collect()
    }

    /// A point that shares some of what makes `centre` hard: its coordinates are scaled together,
    /// scaled apart, or drawn afresh.
    fn around(&mut self, centre: &[f64]) -> Point {
        let fresh = self.inside.draw();
        let rng = &mut self.inside.rng;
        let decades = [0.05, 0.5, 3.0, 20.0][rng.usize(..4)];
        let factor = |rng: &mut fastrand::Rng| 10f64.powf(decades * (2.0 * rng.f64() - 1.0));
        let (shared, together) = (factor(rng), rng.bool());
        let moved = |(k, &x): (usize, &f64)| match rng.u8(..6) {
            _ if self.inside.extents[k].discrete || !x.is_finite() => x,
            0 if centre.len() > 1 => fresh[k],
            _ => self.beyond.extents[k].nearest(x * if together { shared } else { factor(rng) }),
        };
        centre.iter().enumerate().map(moved).collect()
    }

    fn draw_one(&mut self, k: usize) -> Point {
        let mut point = if k.is_multiple_of(5) {
            self.beyond.draw()
        } else {
            self.inside.draw()
        };
        let i = self.inside.rng.usize(..point.len());
        if k % 5 == 1 {
            point[i] = self.beyond.draw()[i];
        } else if k % 50 == 2 && !self.inside.extents[i].integer {
            point[i] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY][self.inside.rng.usize(..3)];
        } else if k % 50 == 3 {
            let extreme = [
                0.0,
                0.0,
                -0.0,
                5e-324,
                -5e-324,
                f64::MIN_POSITIVE,
                f64::MAX,
                f64::MIN,
            ][self.inside.rng.usize(..8)];
            point[i] = self.beyond.extents[i].nearest(extreme);
        }
        point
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
            let is_contradicted = is_sound && Exact::Value(other, 0.0).ulps(old) > tolerance;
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

/// Moves some points to just inside a bound that the plan puts on an input, or on two: there the
/// other inputs take values that a seam between two sampled points would not.
fn move_to_edges(plan: &Plan<'_>, points: &mut [Point], sampler: &mut Sampler) {
    let clauses = plan
        .pieces
        .iter()
        .flat_map(|piece| piece.clauses())
        .chain(plan.required.iter().copied());
    let edges: Vec<(usize, f64)> = clauses
        .filter_map(|clause| clause.edges())
        .filter(|edges| !sampler.extents[edges.0].discrete && !sampler.extents[edges.0].integer)
        .flat_map(|(input, values)| values.into_iter().map(move |x| (input, x)))
        .collect();
    for point in points.iter_mut().filter(|point| point.len() > 1).step_by(7) {
        for _ in 0..sampler.rng.usize(1..3) {
            if let Some(&(input, x)) = sampler.rng.choice(&edges) {
                point[input] = x;
            }
        }
    }
}

/// Points of each region with one input made NaN or infinite, wherever a region still takes them.
fn non_finite<'g>(plan: &Plan<'g>, batch: &Batch<'g>, patched: &[Option<Patched>]) -> Vec<Point> {
    let mut points = Vec::new();
    for piece in 0..plan.pieces.len() {
        let inside = batch
            .points
            .iter()
            .zip(patched)
            .filter(|pair| pair.1.is_some_and(|patched| patched.piece == piece));
        for (point, _) in inside.take(6) {
            for (k, special) in (0..point.len()).flat_map(|k| {
                [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(|special| (k, special))
            }) {
                points.push([&point[..k], &[special], &point[k + 1..]].concat());
            }
        }
    }
    let batch = Batch::new(points);
    let choices = plan.choices(&batch);
    batch
        .points
        .into_iter()
        .zip(choices)
        .filter(|pair| pair.1.is_some())
        .map(|pair| pair.0)
        .collect()
}

/// Points ever closer to the seams, found by bisecting between points that get different pieces.
fn seams<'g>(
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    patched: &[Option<Patched>],
    sampler: &mut Sampler,
    count: usize,
) -> Vec<Point> {
    let piece = |i: usize| patched[i].map(|patched| patched.piece);
    let is_usable = |&i: &usize| batch.points[i].iter().all(|x| x.is_finite());
    let mut groups: Vec<Vec<usize>> = (0..plan.pieces.len())
        .map(Some)
        .chain([None])
        .map(|wanted| {
            (0..patched.len())
                .filter(is_usable)
                .filter(|&i| piece(i) == wanted)
                .collect()
        })
        .collect();
    groups.retain(|group| !group.is_empty());
    let mut pairs: Vec<(Option<usize>, Point, Point)> = Vec::new();
    for k in (0..count).filter(|_| groups.len() > 1) {
        let other = (k + sampler.rng.usize(1..groups.len())) % groups.len();
        let [a, b] = [k % groups.len(), other]
            .map(|group| groups[group][sampler.rng.usize(..groups[group].len())]);
        pairs.push((piece(a), batch.points[a].clone(), batch.points[b].clone()));
    }
    let mut found = Vec::new();
    let steps = if weight(&plan.reads()) > 200
        && plan
            .pieces
            .iter()
            .flat_map(|piece| piece.clauses())
            .any(|clause| weight(&clause.reads()) > 200)
    {
        17
    } else {
        64
    };
    for step in 1..=steps {
        let middle = |(_, a, b): &(_, Point, Point)| -> Point {
            let whole = |x: f64, integer: bool| if integer { x.round() } else { x };
            a.iter()
                .zip(b)
                .zip(&sampler.extents)
                .map(|((&a, &b), extent)| whole(between(a, b), extent.integer))
                .collect()
        };
        let middles = Batch::new(pairs.iter().map(middle).collect());
        for ((pair, choice), middle) in pairs
            .iter_mut()
            .zip(plan.choices(&middles))
            .zip(middles.points)
        {
            *if choice == pair.0 {
                &mut pair.1
            } else {
                &mut pair.2
            } = middle;
        }
        if let Some(stage) = SEAM_STEPS.iter().position(|&kept| kept == step) {
            found.extend(
                pairs
                    .iter()
                    .skip(stage % 2)
                    .step_by(2)
                    .flat_map(|pair| [pair.1.clone(), pair.2.clone()]),
            );
        }
    }
    found
}
