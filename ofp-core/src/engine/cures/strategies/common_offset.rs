//! Cause: several inputs share a large offset, such as the origin of a map, which the result does not
//! depend on.
//!
//! Before: `a.x * b.y - a.y * b.x + (b.x * c.y - b.y * c.x) + (c.x * a.y - c.y * a.x)`.
//! After: `(b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)`. One of them becomes the origin.

use fastrand::Rng;

use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::folded;
use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, budget};

/// The arbitrary points at which a symmetry must hold. The verifier has the last word.
const POINTS: usize = 3;

/// The strategy.
pub struct CommonOffset;

impl<'g> Strategy<'g> for CommonOffset {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let mut inputs = failure.root.nodes();
        inputs.retain(|node| node.as_input().is_some());
        let mut form = failure.root;
        while let Some(group) = smallest_group(failure.root, &inputs) {
            let from = |origin: Expr<'g>| {
                folded(form.rebuild(|old, new| match old {
                    _ if old == origin => old.num(0.0),
                    _ if group.contains(&old) => old - origin,
                    _ => new,
                }))
            };
            let forms = group.iter().copied().map(from);
            form = forms.min_by_key(|form| form.nodes().len()).unwrap_or(form);
            inputs.retain(|input| !group.contains(input));
        }
        let is_better = failure.witness.expected_error(form)
            < failure.witness.expected_error(failure.root) / 4.0;
        Vec::from_iter(is_better.then(|| Candidate::new(form)))
    }
}

/// The fewest of `inputs` that can all be moved by one amount with no effect on `root`.
fn smallest_group<'g>(root: Expr<'g>, inputs: &[Expr<'g>]) -> Option<Vec<Expr<'g>>> {
    let (mut rng, count) = (
        Rng::with_seed(8),
        root.nodes().iter().filter_map(|e| e.as_input()).max()? + 1,
    );
    // Sixty-fourths add without rounding, in either type.
    let points: Vec<Point> = (0..POINTS)
        .map(|_| (0..count).map(|_| f64::from(rng.u8(32..)) / 64.0).collect())
        .collect();
    let members = |set: u32| {
        (0..inputs.len())
            .filter(move |k| set >> k & 1 == 1)
            .map(|k| inputs[k])
    };
    let mut sets: Vec<u32> = (0..1 << inputs.len())
        .filter(|set: &u32| set.count_ones() > 1)
        .collect();
    sets.sort_by_key(|set| set.count_ones());
    budget::spend(sets.len());
    let moved = |&set: &u32| {
        points.iter().cloned().map(move |mut point| {
            members(set)
                .filter_map(Expr::as_input)
                .for_each(|k| point[k] += 0.75);
            point
        })
    };
    let results = Batch::new([0].iter().chain(&sets).flat_map(moved).collect()).column(root);
    let agrees = |k: usize, i: usize| {
        let (before, after) = (results.values[i], results.values[(k + 1) * POINTS + i]);
        before.is_normal() && (after / before - 1.0).abs() < root.float().epsilon().sqrt()
    };
    let found = (0..sets.len()).find(|&k| (0..POINTS).all(|i| agrees(k, i)))?;
    Some(members(sets[found]).collect())
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_triangle_is_measured_from_its_first_corner() {
        let graph = Graph::default();
        let [ax, ay, bx, by, cx, cy] = [0, 1, 2, 3, 4, 5].map(|k| graph.var(k));
        let twice = ax * by - ay * bx + (bx * cy - by * cx) + (cx * ay - cy * ax);
        let corners = [2700.1, 7500.1, 2703.3, 7500.2, 2700.4, 7504.7];
        assert_eq!(
            cures(CommonOffset, twice, &corners),
            ["(x2 - x0) * (x5 - x1) - (x3 - x1) * (x4 - x0)"]
        );
    }
}
