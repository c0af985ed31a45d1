//! The inputs that a plan is challenged with: fresh ones, and ones aimed at its weak places.

use super::Problem;
use super::plan::{Patched, Plan};
use crate::engine::diagnose::weight;
use crate::engine::eval::{Batch, Point, Sampler, between};
use crate::engine::graph::{Expr, Mode, order};

/// The steps of bisection after which a pair of points around a seam is kept.
const SEAM_STEPS: [usize; 6] = [7, 9, 11, 13, 17, 64];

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
    pub fn around(&mut self, centre: &[f64]) -> Point {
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

/// Moves some points to just inside a bound that the plan puts on an input, or on two: there the
/// other inputs take values that a seam between two sampled points would not.
pub fn move_to_edges(plan: &Plan<'_>, points: &mut [Point], sampler: &mut Sampler) {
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

/// The points that get this piece, or with `None`, the original.
fn taken_by(patched: &[Option<Patched>], piece: Option<usize>) -> impl Iterator<Item = usize> {
    (0..patched.len()).filter(move |&i| patched[i].map(|patched| patched.piece) == piece)
}

/// Points of each region with one input made NaN or infinite, wherever a region still takes them.
pub fn non_finite<'g>(
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    patched: &[Option<Patched>],
) -> Vec<Point> {
    let mut points = Vec::new();
    for piece in 0..plan.pieces.len() {
        for point in taken_by(patched, Some(piece))
            .take(6)
            .map(|i| &batch.points[i])
        {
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

/// Points of each region at which a product or quotient has only just left the range of f64. Digits
/// go there, while further out the result is often right again.
pub fn rims<'g>(
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    patched: &[Option<Patched>],
    sampler: &mut Sampler,
    count: usize,
) -> Vec<Point> {
    let mut found = Vec::new();
    for (k, piece) in plan.pieces.iter().enumerate() {
        let inside: Vec<usize> = taken_by(patched, Some(k)).collect();
        let is_watched = |node: &Expr<'g>| {
            node.mode() == Mode::Plain
                && !node.is_constant()
                && node.op().is_some()
                && !node.is_sum()
        };
        let mut nodes = order(&[piece.candidate.expr], Expr::is_given);
        nodes.retain(|node| is_watched(node) && weight(&[*node]) < 100);
        for &node in &nodes {
            let values = &batch.column(node).values;
            let (normal, other): (Vec<usize>, Vec<usize>) =
                inside.iter().partition(|&&i| values[i].is_normal());
            let mut pick =
                |from: &[usize]| sampler.rng.choice(from).map(|&i| batch.points[i].clone());
            let mut pairs: Vec<[Point; 2]> = (0..(count / nodes.len()).max(2))
                .filter_map(|_| Some([pick(&normal)?, pick(&other)?]))
                .filter(|pair| pair.iter().flatten().all(|x| x.is_finite()))
                .collect();
            for step in 1..=8 {
                let middles =
                    Batch::new(pairs.iter().map(|[a, b]| middle(a, b, sampler)).collect());
                let values = &middles.column(node).values;
                for (n, (pair, point)) in pairs.iter_mut().zip(&middles.points).enumerate() {
                    if step <= 5 + n % 4 {
                        pair[usize::from(!values[n].is_normal())] = point.clone();
                    }
                }
            }
            found.extend(pairs.into_iter().map(|[_, outer]| outer));
        }
    }
    found
}

/// The point halfway between two, counted in f64 values.
fn middle(a: &[f64], b: &[f64], sampler: &Sampler) -> Point {
    let whole = |x: f64, integer: bool| if integer { x.round() } else { x };
    let coordinates = a.iter().zip(b).zip(&sampler.extents);
    coordinates
        .map(|((&a, &b), extent)| whole(between(extent.float, a, b), extent.integer))
        .collect()
}

/// Points ever closer to the seams, found by bisecting between points that get different pieces.
pub fn seams<'g>(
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
        .map(|wanted| taken_by(patched, wanted).filter(is_usable).collect())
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
        let middles = Batch::new(
            pairs
                .iter()
                .map(|(_, a, b)| middle(a, b, sampler))
                .collect(),
        );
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
