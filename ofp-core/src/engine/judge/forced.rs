//! The error that the problem itself forces, since its inputs are known only to an ulp.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::examination::Examination;
use super::loss::{SHAKE, shaken};
use super::lower::inputs_under;
use super::names::{MOST_PARTS, is_coordinate, owner_and_part};
use super::sensitivity::Sensitivities;
use crate::engine::eval::{Batch, Exact, Point, truths};
use crate::engine::graph::{Expr, order};
use crate::model::NodeId;
use crate::model::Op;

/// The relative error up to which a value is good enough to differentiate with, and from which a
/// result is as good as undetermined.
const ROUGH: f64 = 0.01;
/// The most of them in a vector, for which true values around the point are computed too.
const MOST_COORDINATES: usize = 4;

/// The pairs of inputs that `expr` subtracts from one another.
fn links(expr: Expr<'_>) -> Vec<[usize; 2]> {
    let linked = |e: Expr<'_>| match (e.op(), &e.operands()[..]) {
        (Some(Op::Sub), &[a, b]) => Some([a.as_input()?, b.as_input()?]),
        _ => None,
    };
    expr.nodes().into_iter().filter_map(linked).collect()
}

/// Input `i`, and those that are linked to it.
fn axis_of(links: &[[usize; 2]], i: usize) -> Vec<usize> {
    let mut axis = vec![i];
    while let Some(&[a, b]) = (links.iter()).find(|[a, b]| axis.contains(a) != axis.contains(b)) {
        axis.push(if axis.contains(&a) { b } else { a });
    }
    axis
}

impl<'g> Examination<'g, '_> {
    /// About how far the true value of `expr`, which is `truth` at point `at`, moves if each input
    /// moves by an ulp; infinite if it has no value nearby.
    pub(super) fn forced_error(&self, expr: Expr<'g>, at: usize, truth: f64) -> f64 {
        let (mut rng, inputs) = (Rng::with_seed(at as u64), inputs_under(&[expr]));
        // A count is exact, but a constant that it multiplies, as in `sin(n * PI)`, is not.
        let has_floats = inputs
            .iter()
            .any(|&i| !self.lowered.inputs[i].extent.integer);
        let links = links(expr);
        let step = |&i: &usize| match (&self.lowered.inputs[i].extent, self.scale_of(&links, i, at))
        {
            _ if self.lowered.inputs[i].is_a_timestamp() => 0.0,
            (extent, scale) if scale == 0.0 || extent.integer && has_floats => 0.0,
            (extent, scale) => extent.float.ulp(scale),
        };
        let steps: Vec<f64> = inputs.iter().map(step).collect();
        let mut near = || {
            let mut point: Point = self.batch.points[at].clone();
            for (&i, step) in inputs.iter().zip(&steps) {
                let by = shaken(*step, &mut rng);
                let is_kept = self.states.limits[i].contains(point[i] + by) || point[i] != 0.0;
                point[i] += if is_kept { by } else { -by };
            }
            point
        };
        let batch = Batch::new(vec![near(), near(), near()]);
        let moved = truths(expr, &batch, 0..3)
            .into_iter()
            .filter_map(Exact::finite);
        let furthest = moved.map(|x| (x - truth).abs()).reduce(f64::max);
        let by_inputs = furthest.map_or(f64::INFINITY, |change| change / SHAKE);
        // Random steps can all miss the one direction that matters, which derivatives cannot.
        let is_smooth = self.batch.column(expr).errors[at] * expr.float().epsilon() < ROUGH;
        let by_slopes = is_smooth.then(|| {
            // The length of a list has no last digit to be in doubt, and nor has a timestamp.
            let (moves, lengths) = (
                Sensitivities::new(expr, &self.batch, &[at]),
                self.path.trace.lengths.iter(),
            );
            let lengths: FxHashSet<_> = (lengths.map(|it| it.node).chain(self.timestamps()))
                .map(|it| self.expr(it))
                .collect();
            let others = order(&[expr], Expr::is_given)
                .into_iter()
                .filter(|e| e.is_given() && !lengths.contains(e));
            let forced = |e: Expr<'g>| moves.of(e, 0).abs() * e.float().epsilon();
            match lengths.is_empty() {
                true => moves.forced[0] / 4.0,
                false => others.map(forced).sum::<f64>() / 4.0,
            }
        });
        let by_slopes = by_slopes.filter(|forced| forced.is_finite()).unwrap_or(0.0);
        by_inputs.max(by_slopes) + self.forced_by_angles(expr, at)
    }

    /// The nodes of the inputs that are timestamps.
    pub(super) fn timestamps(&self) -> impl Iterator<Item = NodeId> {
        self.lowered
            .inputs
            .iter()
            .filter(|it| it.is_a_timestamp())
            .map(|it| it.node)
    }

    /// The magnitude to which input `i` is known at point `at`. For a coordinate, that is the
    /// largest of its vector and its axis: a zero beside them is no more exact than they are. Three or
    /// more inputs that are linked by differences are on an axis too.
    fn scale_of(&self, links: &[[usize; 2]], i: usize, at: usize) -> f64 {
        let (inputs, point) = (&self.lowered.inputs, &self.batch.points[at]);
        let (owner, part) = owner_and_part(&inputs[i].name);
        let is_peer = |&&k: &&usize| {
            let (its_owner, its_part) = owner_and_part(&inputs[k].name);
            let is_of_owner =
                its_owner == owner && inputs[i].is_coordinate && inputs[k].is_coordinate;
            is_of_owner || its_part == part && is_coordinate(part)
        };
        let axis = axis_of(links, i);
        let peers =
            (self.states.free.iter().filter(is_peer)).chain(axis.iter().filter(|_| axis.len() > 2));
        peers.fold(point[i].abs(), |scale, &k| scale.max(point[k].abs()))
    }

    /// The error in `expr` from constants such as `cos(PI / 2)`, whose angle is as good as an input.
    fn forced_by_angles(&self, expr: Expr<'g>, at: usize) -> f64 {
        let mut constants = order(&[expr], Expr::is_given);
        constants
            .retain(|e| e.is_constant() && matches!(e.op(), Some(Op::Sin | Op::Cos | Op::Tan)));
        if constants.is_empty() {
            return 0.0;
        }
        let moves = Sensitivities::new(expr, &self.batch, &[at]);
        let share = |e: Expr<'g>| (self.batch.column(e).errors[at] * e.float().epsilon()).min(1.0);
        constants
            .iter()
            .map(|&e| moves.of(e, 0).abs() * share(e))
            .sum()
    }

    /// Whether `expr` is one of several results that are computed from coordinates.
    pub(super) fn is_a_part(&self, expr: Expr<'g>) -> bool {
        let is_of_a_vector = |&i: &usize| self.lowered.inputs[i].is_coordinate;
        (2..=MOST_PARTS).contains(&self.roots.len())
            && inputs_under(&[expr]).iter().any(is_of_a_vector)
    }

    /// What the problem forces on the vector or matrix that `expr` is a part of, at point `at`:
    /// no part need be better than the largest is. Zero if `expr` is no such part, and infinite if
    /// some part is undetermined, as a direction across two parallel vectors is.
    pub(super) fn forced_on_the_whole(&self, expr: Expr<'g>, at: usize) -> f64 {
        if !self.is_a_part(expr) {
            return 0.0;
        }
        let by_its_peers = |part: Expr<'g>| {
            let truth = (self.roots.len() <= MOST_COORDINATES)
                .then(|| truths(part, &self.batch, at..=at)[0].finite());
            truth
                .flatten()
                .map_or(0.0, |truth| self.forced_error(part, at, truth))
        };
        let forced = |&part: &Expr<'g>| {
            let size = self.batch.column(part).values[at].abs();
            match Sensitivities::new(part, &self.batch, &[at]).forced[0] {
                forced if size >= ROUGH && forced >= ROUGH * size => f64::INFINITY,
                forced => forced.max(part.float().ulp(size)).max(by_its_peers(part)),
            }
        };
        let others = self.roots.iter().filter(|&&part| part != expr);
        others.map(forced).fold(0.0, f64::max)
    }
}
