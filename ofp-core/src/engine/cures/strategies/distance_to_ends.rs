//! Cause: the room between a sum and the ends of its range is found by subtracting the rounded sum.
//!
//! Before: `2.0 - (a + b)`, `1.0 - (a + b - 1.0).abs()`.
//! After: `(1.0 - a) + (1.0 - b)`, `(a + b).min((1.0 - a) + (1.0 - b))`. Each term's own room is exact.

use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::{Term, folded};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct DistanceToEnds;

impl<'g> Strategy<'g> for DistanceToEnds {
    fn propose(&mut self, _: &Failure<'g, '_>, earlier: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let rewritten = |base: &Candidate<'g>| {
            let form = base
                .form
                .rebuild(|_, e| nearer_end(e).or_else(|| termwise(e)).unwrap_or(e));
            (form != base.form).then(|| base.variant(form))
        };
        earlier.iter().filter_map(rewritten).collect()
    }
}

/// The constant and the other operand of `constant - other`.
fn below_constant(e: Expr<'_>) -> Option<(f64, Expr<'_>)> {
    let operands = e.operands();
    (e.op() == Some(Op::Sub)).then(|| Some((operands[0].as_number()?, operands[1])))?
}

/// `c - (a + b)` as `(c/2 - a) + (c/2 - b)`.
fn termwise(e: Expr<'_>) -> Option<Expr<'_>> {
    let (end, sum) = below_constant(e).filter(|parts| parts.1.op() == Some(Op::Add))?;
    let [a, b] = [sum.operands()[0], sum.operands()[1]];
    (!a.is_constant() && !b.is_constant()).then(|| (end / 2.0 - a) + (end / 2.0 - b))
}

/// `c - |u - c|` as the lesser of `u` and `2c - u`.
fn nearer_end(e: Expr<'_>) -> Option<Expr<'_>> {
    let (middle, distance) = below_constant(e).filter(|parts| parts.1.op() == Some(Op::Abs))?;
    let offset = Some(distance.operands()[0]).filter(|offset| offset.op() == Some(Op::Sub))?;
    let at = offset
        .operands()
        .iter()
        .position(|term| term.as_number() == Some(middle))?;
    let value = folded(Term::of(offset.operands()[1 - at]).expr(e.graph));
    let room = 2.0 * middle - value;
    Some(
        e.graph
            .op(Op::Min, &[value, termwise(room).unwrap_or(room)]),
    )
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn the_room_is_exact_at_both_ends() {
        let graph = Graph::default();
        let mean = (graph.var(0) + graph.var(1)) / 2.0;
        let room = 1.0 - (2.0 * mean - 1.0).then(Op::Abs);
        for point in [[1e-9, 3e-9], [1.0, 0.999_999_1]] {
            assert_eq!(
                cures(DistanceToEnds, room, &point),
                ["(x0 + x1).min(1.0 - x0 + (1.0 - x1))"]
            );
        }
    }
}
