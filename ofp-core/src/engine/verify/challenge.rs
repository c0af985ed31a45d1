//! The inputs that a plan is challenged with: fresh ones, and ones aimed at its weak places.

use super::plan::Plan;
use super::problem::Problem;
use crate::engine::eval::{Batch, Extent, Point, Sampler, between};
use crate::engine::graph::{Expr, Mode, order};
use crate::engine::judge::weight;
use crate::model::Op;

/// The steps of bisection after which a pair of points around a seam is kept.
const SEAM_STEPS: [usize; 6] = [7, 9, 11, 13, 17, 64];
/// Each kind of value that is not finite.
const NOT_FINITE: [f64; 3] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

/// Draws inputs in the range searched, and beyond it: a patch does not test for a domain.
pub struct Source {
    /// The sampler of the range searched.
    pub inside: Sampler,
    beyond: Sampler,
}

impl Source {
    /// A source for `problem`.
    pub fn new(problem: &Problem<'_>) -> Self {
        let mut everywhere = problem.extents.clone();
        for extent in &mut everywhere {
            let far = match extent.integer {
                true => extent.high.max(-extent.low).max(i32::MAX.into()),
                false => extent.float.greatest(),
            };
            (extent.low, extent.high, extent.discrete) = (-far, far, false);
        }
        Self {
            inside: Sampler::new(problem.extents.clone(), 2),
            beyond: Sampler::new(everywhere, 3),
        }
    }

    /// Fresh inputs of every kind.
    pub fn draw(&mut self, count: usize) -> Vec<Point> {
        (0..count).map(|k| self.draw_one(k)).collect()
    }

    /// An input at which every float of each range is as likely as any other.
    pub fn by_bits(&mut self) -> Point {
        let (rng, extents) = (&mut self.inside.rng, &self.inside.extents);
        let any = |extent: &Extent| {
            let [low, high] =
                [extent.low, extent.high].map(|end| extent.float.ordinal(extent.nearest(end)));
            extent.nearest(extent.float.at_ordinal(rng.i64(low..=high)))
        };
        extents.iter().map(any).collect()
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
        let mut point = if k.is_multiple_of(4) {
            self.beyond.draw()
        } else {
            self.inside.draw()
        };
        let i = self.inside.rng.usize(..point.len());
        let (extent, rng) = (&self.beyond.extents[i], &mut self.inside.rng);
        if k % 40 == 2 && !extent.integer {
            point[i] = NOT_FINITE[rng.usize(..3)];
        } else if k % 40 == 3 {
            let ends = [
                0.0,
                0.0,
                extent.float.at_ordinal(1),
                extent.float.least_normal(),
                f64::MAX,
            ];
            point[i] = extent.nearest(ends[rng.usize(..5)] * if rng.bool() { 1.0 } else { -1.0 });
        } else if k % 4 == 1 {
            point[i] = self.beyond.draw()[i];
        }
        point
    }
}

/// The points that get this piece, or with `None`, the original.
fn taken_by(choices: &[Option<usize>], piece: Option<usize>) -> impl Iterator<Item = usize> {
    (0..choices.len()).filter(move |&i| choices[i] == piece)
}

/// Points of each piece with one input made NaN or infinite.
pub fn non_finite<'g>(plan: &Plan<'g>, batch: &Batch<'g>, sampler: &Sampler) -> Vec<Point> {
    let (choices, mut points) = (plan.choices(batch), Vec::new());
    for i in (0..plan.pieces.len()).flat_map(|piece| taken_by(&choices, Some(piece)).take(4)) {
        let point = &batch.points[i];
        for k in (0..point.len()).filter(|&k| !sampler.extents[k].integer) {
            points.extend(
                NOT_FINITE.map(|special| [&point[..k], &[special], &point[k + 1..]].concat()),
            );
        }
    }
    points
}

/// Points of each piece at which one of its values has only just left the range of its type, or the
/// domain of its own `sqrt`, `ln` or `asin`. Digits go there, while further out the result is often
/// right again.
pub fn rims<'g>(
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    sampler: &mut Sampler,
    count: usize,
) -> Vec<Point> {
    let (choices, mut found) = (plan.choices(batch), Vec::new());
    for (k, piece) in plan.pieces.iter().enumerate() {
        let mut inside: Vec<usize> = taken_by(&choices, Some(k)).collect();
        inside.retain(|&i| batch.points[i].iter().all(|x| x.is_finite()));
        let mut nodes = order(&piece.reads(), Expr::is_given);
        nodes.retain(|node| {
            let is_watched = node.mode() == Mode::Plain && node.op().is_some() && !node.is_sum();
            is_watched && !node.is_constant() && weight(&[*node]) < 100
        });
        for &node in &nodes {
            let is_normal =
                |batch: &Batch<'g>, i: usize| node.float().is_normal(batch.column(node).values[i]);
            let (normal, other): (Vec<usize>, Vec<usize>) =
                inside.iter().partition(|&&i| is_normal(batch, i));
            let mut pick =
                |from: &[usize]| sampler.rng.choice(from).map(|&i| batch.points[i].clone());
            let pairs = (0..(count / nodes.len()).max(2))
                .filter_map(|_| Some([pick(&normal)?, pick(&other)?]));
            let mut pairs: Vec<[Point; 2]> = pairs.collect();
            let has_edge = matches!(
                node.op(),
                Some(Op::Sqrt | Op::Ln | Op::Ln1p | Op::Asin | Op::Acos)
            );
            let steps = |n: usize| {
                if has_edge && n.is_multiple_of(2) {
                    64
                } else {
                    5 + n % 4
                }
            };
            for step in 1..=(0..pairs.len()).map(steps).max().unwrap_or(0) {
                let middles =
                    Batch::new(pairs.iter().map(|[a, b]| middle(a, b, sampler)).collect());
                for (n, pair) in pairs
                    .iter_mut()
                    .enumerate()
                    .filter(|pair| step <= steps(pair.0))
                {
                    pair[usize::from(!is_normal(&middles, n))] = middles.points[n].clone();
                }
            }
            found.extend(
                pairs
                    .into_iter()
                    .flat_map(|pair| pair.into_iter().skip(usize::from(!has_edge))),
            );
        }
    }
    found
}

/// The point halfway between two, counted in values of each input's type.
fn middle(a: &[f64], b: &[f64], sampler: &Sampler) -> Point {
    let halfway = |((&a, &b), extent): ((&f64, &f64), &Extent)| {
        let x = between(extent.float, a, b);
        if extent.integer { x.round() } else { x }
    };
    a.iter().zip(b).zip(&sampler.extents).map(halfway).collect()
}

/// Pairs of points ever closer to the seams, found by bisecting between points that get different
/// pieces. Those of the last list are neighbours.
pub fn seams<'g>(
    plan: &Plan<'g>,
    batch: &Batch<'g>,
    sampler: &mut Sampler,
    count: usize,
) -> [Vec<[Point; 2]>; 2] {
    let choices = plan.choices(batch);
    let is_usable = |&i: &usize| batch.points[i].iter().all(|x| x.is_finite());
    let group = |wanted| {
        taken_by(&choices, wanted)
            .filter(is_usable)
            .collect::<Vec<_>>()
    };
    let mut groups: Vec<_> = (0..plan.pieces.len())
        .map(Some)
        .chain([None])
        .map(group)
        .collect();
    groups.retain(|group| !group.is_empty());
    let mut pairs: Vec<(Option<usize>, [Point; 2])> = Vec::new();
    for k in (0..count).filter(|_| groups.len() > 1) {
        let other = (k + sampler.rng.usize(1..groups.len())) % groups.len();
        let ends = [k % groups.len(), other]
            .map(|group| groups[group][sampler.rng.usize(..groups[group].len())]);
        pairs.push((choices[ends[0]], ends.map(|i| batch.points[i].clone())));
    }
    // A comparison that calls a special function makes each step dear.
    let is_dear = plan
        .pieces
        .iter()
        .any(|piece| weight(&piece.comparisons()) > 200);
    let mut found = [Vec::new(), Vec::new()];
    for step in 1..=if is_dear { 17 } else { 64 } {
        let middles = Batch::new(
            pairs
                .iter()
                .map(|(_, [a, b])| middle(a, b, sampler))
                .collect(),
        );
        for (((first, pair), choice), middle) in pairs
            .iter_mut()
            .zip(plan.choices(&middles))
            .zip(middles.points)
        {
            pair[usize::from(choice != *first)] = middle;
        }
        if let Some(stage) = SEAM_STEPS.iter().position(|&kept| kept == step) {
            let some = pairs.iter().skip(stage % 2).step_by(2);
            found[usize::from(step == 64)].extend(some.map(|pair| pair.1.clone()));
        }
    }
    found
}
