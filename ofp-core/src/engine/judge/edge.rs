//! The edges of the domains of `sqrt`, `ln`, `asin` and their kin, and true values at them.

use super::sensitivity::Sensitivities;
use crate::engine::eval::{Batch, Exact, truths};
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// How many times an ulp of each input and each operation an argument may be over its edge for
/// rounding to explain it.
const ROUNDING_ULPS: f64 = 8.0;
/// Where an argument was rounded before the function got it: how many ulps of the largest value
/// that it is known to take.
const CARRIED_ULPS: f64 = 64.0;
/// Two distances from an edge, in bits below 1, that an f32 can hold. A limit is the same at both.
const HAIRS: [i32; 2] = [110, 125];

/// A function whose argument must stay in a range.
#[derive(Clone, Copy)]
pub struct Edge<'g> {
    /// The function's node.
    pub node: Expr<'g>,
    /// Its argument.
    pub argument: Expr<'g>,
    /// The least argument.
    pub low: f64,
    /// The greatest.
    pub high: f64,
}

impl<'g> Edge<'g> {
    /// The edge of `node`, if it has one.
    pub fn of(node: Expr<'g>) -> Option<Self> {
        let is_whole = |e: Expr<'_>| e.as_number().is_some_and(|power| power.fract() == 0.0);
        let (low, high) = match node.op()? {
            Op::Sqrt | Op::Ln | Op::Log2 | Op::Log10 | Op::Log => (0.0, f64::INFINITY),
            Op::Powf if !is_whole(node.operands()[1]) => (0.0, f64::INFINITY),
            Op::Ln1p => (-1.0, f64::INFINITY),
            Op::Asin | Op::Acos | Op::Atanh => (-1.0, 1.0),
            Op::Acosh => (1.0, f64::INFINITY),
            _ => return None,
        };
        let argument = node.operands()[0];
        Some(Self {
            node,
            argument,
            low,
            high,
        })
    }

    /// Every edge under `roots`, operands first.
    pub fn all_under(roots: &[Expr<'g>]) -> Vec<Self> {
        let nodes = order(roots, Expr::is_given).into_iter();
        nodes.filter_map(Self::of).collect()
    }

    /// How far `x` is outside the domain; negative inside.
    pub fn overshoot(&self, x: f64) -> f64 {
        (self.low - x).max(x - self.high)
    }

    /// Whether rounding explains the argument's distance from the edge at point `at` of `batch`.
    /// The argument may carry the rounding of values as large as `carried`.
    pub fn is_within_rounding(&self, batch: &Batch<'g>, at: usize, carried: f64) -> bool {
        let distance = self.overshoot(batch.column(self.argument).values[at]).abs();
        let moves = Sensitivities::new(self.argument, batch, &[at]);
        let rounding = ROUNDING_ULPS * (moves.forced[0] + moves.noise[0]);
        let carried = CARRIED_ULPS * self.argument.float().epsilon() * carried;
        distance <= carried || distance <= rounding && rounding.is_finite()
    }

    /// The true value of `root` at point `at`, with each of `edges` given the argument at its edge.
    /// Where that is `0 / 0`, as in a slerp between equal rotations, it is the limit from inside.
    pub fn truth_at(edges: &[Self], root: Expr<'g>, batch: &Batch<'g>, at: usize) -> Exact {
        let inside_by = |hair: f64| {
            let moved = root.rebuild(|old, rebuilt| {
                let Some(edge) = edges.iter().find(|edge| edge.node == old) else {
                    return rebuilt;
                };
                let x = batch.column(edge.argument).values[at];
                let parts = if edge.low - x > x - edge.high {
                    [edge.low, hair]
                } else {
                    [edge.high, -hair]
                };
                let [end, step] = parts.map(|part| old.graph.meaning_in(old.float(), part));
                let mut operands = rebuilt.operands().to_vec();
                operands[0] = match hair {
                    0.0 => end,
                    _ => old.graph.op(Op::Add, &[end, step]),
                };
                rebuilt.with_operands(&operands)
            });
            truths(moved, batch, [at])[0]
        };
        let at_edge = inside_by(0.0);
        if matches!(at_edge, Exact::Value(..)) {
            return at_edge;
        }
        let [far, near] = HAIRS.map(|bits| inside_by(0.5f64.powi(bits)));
        match (far.finite(), near.finite()) {
            (Some(far), Some(_)) if near.ulps(far) <= 1.0 => near,
            _ => at_edge,
        }
    }
}
