//! How far an input is from the numbers that the crate itself uses.
//!
//! Those are the inputs of its tests, the ordinary calls that drivers made from them and from its
//! literals. The search only makes the moves of real data, so what it finds is
//! near enough for lost digits to matter. But any formula gives NaN or infinity somewhere, so that
//! matters only nearer still.

use super::everyday::is_typed;
use super::examine::Examination;
use super::lower::inputs_under;
use super::names::is_component;
use crate::engine::Origin;
use crate::engine::graph::Expr;

/// The greatest distance at which a NaN or an infinity is plausible, in decades.
pub const NEAR: f64 = 3.5;
/// The same for lost digits: one move at its longest, and a little more.
pub const FAR: f64 = 12.0;
/// What it counts to make an input zero. One zero is near, and two are not.
const ZERO: f64 = 2.0;

/// The distance of some inputs from `calls`. Each adds the decades by which it lies outside all that
/// it is there, or [`ZERO`] if it has become zero. Any input may shrink to 1, and grow to `usual`.
/// Those that `is_part` holds for, and those of one size, have moved together and count once.
fn distance(
    inputs: &[usize],
    point: &[f64],
    calls: &[Vec<f64>],
    usual: f64,
    is_part: impl Fn(usize) -> bool,
) -> f64 {
    let decades = |&i: &usize| {
        let sizes = calls
            .iter()
            .map(|call| call[i].abs())
            .filter(|size| size.is_normal());
        let (least, most) = sizes.fold((1.0_f64, usual), |(least, most), size| {
            (least.min(size), most.max(size))
        });
        (point[i].abs() / if most > 0.0 { most } else { 1.0 })
            .max(least / point[i].abs())
            .log10()
            .max(0.0)
    };
    let zeros = |call: Option<&Vec<f64>>| {
        let is_new = |&&i: &&usize| point[i] == 0.0 && call.is_none_or(|call| call[i] != 0.0);
        inputs.iter().filter(is_new).count()
    };
    let zeros = calls
        .iter()
        .map(Some)
        .chain([None])
        .map(zeros)
        .min()
        .unwrap_or(0);
    let mut moved: Vec<_> = inputs
        .iter()
        .filter(|&&i| point[i] != 0.0)
        .map(|i| (decades(i), *i))
        .collect();
    moved.sort_by(|a, b| b.0.total_cmp(&a.0));
    let is_with = |i: usize, k: usize| {
        is_part(i) && is_part(k) || (0.5..=2.0).contains(&(point[i] / point[k]).abs())
    };
    let apart = moved
        .iter()
        .enumerate()
        .filter(|(at, (_, i))| !moved[..*at].iter().any(|(_, k)| is_with(*i, *k)));
    apart.map(|(_, (decades, _))| decades).sum::<f64>() + ZERO * zeros as f64
}

impl<'g> Examination<'g, '_> {
    /// The distance of point `at`, where `expr` is truly `truth`. It is infinite where no move of
    /// real data leads, and at the ends of the type's range even if a test goes there.
    pub(super) fn distance(&self, expr: Expr<'g>, at: usize, truth: f64) -> f64 {
        let (float, point, mut inputs) =
            (expr.float(), &self.batch.points[at], inputs_under(&[expr]));
        // A test at the greatest numbers is there to see that nothing overflows, and no more.
        let is_finite = self.batch.column(expr).values[at].is_finite();
        let is_extreme = |x: f64| {
            x != 0.0 && x.abs() <= float.least_normal()
                || is_finite && x.is_finite() && x.abs() > float.greatest() / 16.0
        };
        if !self.is_plausible(at)
            || truth.abs() > float.greatest() / 16.0
            || inputs.iter().any(|&i| is_extreme(point[i]))
        {
            return f64::INFINITY;
        }
        inputs.retain(|&i| self.is_made_up(i, at));
        // One or two inputs are data. Among more, one that is always small is a rate or the like.
        let usual = if self.states.free.len() > 2 { 0.0 } else { 1.0 };
        distance(&inputs, point, &self.states.calls, usual, |i| {
            is_component(&self.lowered.inputs[i].name)
        })
    }

    fn is_made_up(&self, input: usize, at: usize) -> bool {
        let extent = &self.lowered.inputs[input].extent;
        self.origin(at) != Origin::Test
            && !extent.declared
            && !extent.integer
            && self.states.free.contains(&input)
    }

    /// Whether some input of `expr` has many digits at point `at` only because the search solved
    /// for them. Nobody types those, and only a vector's parts are apt to be computed so.
    pub(super) fn is_tuned(&self, expr: Expr<'g>, at: usize) -> bool {
        let (inputs, point) = (inputs_under(&[expr]), &self.batch.points[at]);
        inputs.iter().any(|&i| {
            let input = &self.lowered.inputs[i];
            self.is_made_up(i, at)
                && !is_component(&input.name)
                && !is_typed(input.extent.float, point[i])
                && !input.extent.seen.contains(&point[i])
                && inputs
                    .iter()
                    .all(|&k| k == i || point[k].abs() != point[i].abs())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decades_and_zeros_add_up() {
        let calls = [vec![0.05, 20.0], vec![0.01, 0.0]];
        let from = |point: [f64; 2]| distance(&[0, 1], &point, &calls, 1.0, |_| false);
        assert_eq!(
            [from([0.5, 3.0]), from([0.02, 0.0]), from([0.0, 20.0])],
            [0.0, 0.0, ZERO]
        );
        assert_eq!([from([1e3, 200.0]), from([0.0, 2e3])], [4.0, ZERO + 2.0]);
        assert!(distance(&[0, 1], &[0.0, 0.0], &[], 1.0, |_| false) > NEAR);
        assert_eq!(distance(&[0], &[5.0, 20.0], &calls, 0.0, |_| false), 2.0);
        assert_eq!(distance(&[0, 1], &[1e3, 200.0], &calls, 1.0, |_| true), 3.0);
        assert_eq!(from([1e3, 2e3]), 3.0);
    }
}
