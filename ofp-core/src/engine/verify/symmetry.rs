//! The exchanges and changes of sign under which the original keeps its very bits.

use super::problem::Problem;
use crate::engine::eval::{Batch, Point, truths};
use crate::engine::graph::Expr;

/// The most pairs of inputs that one symmetry exchanges: two vectors of three.
const MOST_EXCHANGES: usize = 3;
/// The most rearrangements that are tried. Twelve inputs have over ten thousand.
const MOST_TRIED: usize = 2000;

/// A rearrangement of the inputs that gives the same result, or its negative.
#[derive(Clone, Debug)]
pub struct Symmetry {
    /// For each input, the one whose value it takes, and with which sign.
    sources: Vec<(usize, f64)>,
    /// The factor on the result.
    pub sign: f64,
}

impl Symmetry {
    /// The point that mirrors `point`.
    pub fn image(&self, point: &[f64]) -> Point {
        self.sources
            .iter()
            .map(|&(k, sign)| sign * point[k])
            .collect()
    }
}

/// Every way to make up to `most` further exchanges among the inputs from `first` on.
fn exchanges(
    sources: &[(usize, f64)],
    first: usize,
    most: usize,
    found: &mut Vec<Vec<(usize, f64)>>,
) {
    let is_free = |k: &usize| sources[*k].0 == *k && most > 0;
    for a in (first..sources.len()).filter(is_free) {
        for b in (a + 1..sources.len()).filter(is_free) {
            if found.len() < MOST_TRIED {
                let mut swapped = sources.to_vec();
                swapped.swap(a, b);
                found.push(swapped.clone());
                exchanges(&swapped, a + 1, most - 1, found);
            }
        }
    }
}

/// The symmetries of one expression.
pub struct Mirrors<'g> {
    /// The symmetries.
    pub each: Vec<Symmetry>,
    /// An ordinary point, and its image under each of them.
    images: Batch<'g>,
}

impl<'g> Mirrors<'g> {
    /// Those that the original has at all of `points`.
    pub fn of(problem: &Problem<'g>, points: &[Point]) -> Self {
        let each = symmetries(problem, points);
        let images = |point: &Point| {
            [point.clone()]
                .into_iter()
                .chain(each.iter().map(|symmetry| symmetry.image(point)))
                .collect()
        };
        Self {
            images: Batch::new(points.first().map(images).unwrap_or_default()),
            each,
        }
    }

    /// Whether one of them makes the two terms of `sum` change places.
    pub fn exchange_terms_of(&self, sum: Expr<'g>) -> bool {
        let [a, b] = [0, 1].map(|k| self.images.column(sum.operands()[k]));
        a.values
            .iter()
            .skip(1)
            .any(|mirrored| mirrored.abs() == b.values[0].abs())
    }
}

fn symmetries(problem: &Problem<'_>, points: &[Point]) -> Vec<Symmetry> {
    let same: Vec<_> = (0..problem.inputs.len()).map(|k| (k, 1.0)).collect();
    let negated = |only: Option<usize>| {
        let sign = |k: usize| {
            if only.is_none_or(|only| only == k) {
                -1.0
            } else {
                1.0
            }
        };
        (0..same.len()).map(|k| (k, sign(k))).collect::<Vec<_>>()
    };
    let mut tried: Vec<_> = (0..same.len())
        .map(Some)
        .chain([None])
        .map(negated)
        .collect();
    tried.dedup();
    exchanges(&same, 0, MOST_EXCHANGES, &mut tried);
    let is_alike = |(k, source): (usize, &(usize, f64))| {
        let [own, other] = [k, source.0].map(|k| &problem.extents[k]);
        (own.float, own.integer) == (other.float, other.integer)
            && problem.root.contains(problem.inputs[k])
            || k == source.0 && source.1 > 0.0
    };
    tried.retain(|sources| sources.iter().enumerate().all(is_alike));
    let values = |points: Vec<Point>| Batch::new(points).column(problem.root).values.clone();
    let mut telling = points
        .iter()
        .zip(values(points.to_vec()))
        .filter(|pair| pair.1.is_normal())
        .peekable();
    let Some(first) = telling.peek().map(|pair| pair.0.clone()) else {
        return Vec::new();
    };
    let with_signs = |sources: Vec<_>| {
        [1.0, -1.0].map(|sign| Symmetry {
            sources: sources.clone(),
            sign,
        })
    };
    let mut found: Vec<_> = tried.into_iter().flat_map(with_signs).collect();
    for (point, value) in telling {
        let mut mirrored =
            values(found.iter().map(|symmetry| symmetry.image(point)).collect()).into_iter();
        found.retain(|symmetry| mirrored.next() == Some(symmetry.sign * value));
    }
    // Where an input is rounded away altogether, its sign only seems not to matter.
    let truth = |point: Point| truths(problem.root, &Batch::new(vec![point]), 0..1)[0].finite();
    let is_true = |symmetry: &Symmetry| {
        truth(symmetry.image(&first)) == truth(first.clone()).map(|value| symmetry.sign * value)
    };
    found.retain(is_true);
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_cross_product_changes_sign_with_its_vectors() {
        let graph = Graph::default();
        let [ax, ay, bx, by] = [0, 1, 2, 3].map(|k| graph.var(k));
        let problem = Problem::on(ax * by - ay * bx, &[(-9.0, 9.0); 4]);
        let mut rng = fastrand::Rng::with_seed(1);
        let points: Vec<Point> = (0..20)
            .map(|_| (0..4).map(|_| rng.f64()).collect())
            .collect();
        let found = symmetries(&problem, &points);
        let has = |image: [f64; 4], sign| {
            found
                .iter()
                .any(|s| s.image(&[1.0, 2.0, 3.0, 4.0]) == image && s.sign == sign)
        };
        assert!(has([3.0, 4.0, 1.0, 2.0], -1.0) && has([-1.0, -2.0, -3.0, -4.0], 1.0));
        assert!(!has([2.0, 1.0, 3.0, 4.0], 1.0) && !has([2.0, 1.0, 3.0, 4.0], -1.0));
    }
}
