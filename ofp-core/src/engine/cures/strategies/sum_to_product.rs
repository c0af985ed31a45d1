//! Cause: the sines, or the cosines, of two nearby angles cancel.
//!
//! Before: `(x + h).sin() - x.sin()`.
//! After: `2.0 * (x + 0.5 * h).cos() * (0.5 * h).sin()`. The angles are subtracted on paper instead.

use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::{Poly, folded};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct SumToProduct;

impl<'g> Strategy<'g> for SumToProduct {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let product = |e: Expr<'g>| {
            let terms = Some(e.operands()).filter(|_| e.op() == Some(Op::Sub))?;
            let function = terms[0]
                .op()
                .filter(|&op| matches!(op, Op::Sin | Op::Cos) && terms[1].op() == Some(op))?;
            let [a, b] = [0, 1].map(|k| Poly::of(terms[k].operands()[0]));
            let half = |sign: f64| {
                folded(
                    a.clone()
                        .plus(&b, sign)
                        .divided(2.0)
                        .expr(e.graph, failure.witness),
                )
            };
            let slope = match function {
                Op::Sin => half(1.0).then(Op::Cos),
                _ => -half(1.0).then(Op::Sin),
            };
            Some(2.0 * slope * half(-1.0).then(Op::Sin))
        };
        let form = failure.root.rebuild(|_, e| product(e).unwrap_or(e));
        Vec::from_iter((form != failure.root).then(|| Candidate::new(form)))
    }
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn nearby_angles_are_subtracted_on_paper() {
        let graph = Graph::default();
        let (x, h) = (graph.var(0), graph.var(1));
        for (op, cure) in [
            (Op::Sin, "2.0 * (x0 + 0.5 * x1).cos() * (0.5 * x1).sin()"),
            (Op::Cos, "-2.0 * (x0 + 0.5 * x1).sin() * (0.5 * x1).sin()"),
        ] {
            assert_eq!(
                cures(SumToProduct, (x + h).then(op) - x.then(op), &[0.7, 1e-9]),
                [cure]
            );
        }
    }
}
