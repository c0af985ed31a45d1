//! Cause: `0 * inf` or `0 / 0` at one value of an input, where the function has a limit.
//!
//! `inf - inf` is left alone. The formula's own terms diverge there, and its author may mean the NaN.
//!
//! Before: `a + k * p.ln()`.
//! After: `a` where `k == 0.0`. If the result itself is the same all along there, that number.

use super::{Candidate, Failure, Strategy};
use crate::engine::eval::{Batch, truths};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct ValueAtLimit;

impl<'g> Strategy<'g> for ValueAtLimit {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let (root, witness, nodes) = (failure.root, failure.witness, failure.root.nodes());
        let first = nodes.iter().find(|&&e| witness.got(e).is_nan());
        if !witness.value(root).is_nan() || first.is_some_and(|e| e.is_sum()) {
            return Vec::new();
        }
        let limit = |form: Expr<'g>, pinned: Expr<'g>| {
            let value = root.num(witness.got(pinned) + 0.0);
            let [name, at] = [pinned, value].map(|e| failure.printer.notation(e));
            Candidate {
                approximation: Some(format!("its limit at {name} = {at}")),
                pins: vec![(pinned, value)],
                ..Candidate::new(form)
            }
        };
        let mut found = Vec::new();
        for &product in nodes.iter().filter(|e| e.op() == Some(Op::Mul)) {
            let factors = product.operands();
            let is_infinite = factors
                .iter()
                .any(|&factor| witness.got(factor).is_infinite());
            let zero = factors
                .iter()
                .find(|&&factor| is_infinite && witness.got(factor) == 0.0);
            found.extend(zero.map(|&zero| limit(without(root, product), zero)));
        }
        let is_special =
            |e: &&Expr<'g>| e.is_given() && [0.0, 1.0].contains(&witness.got(**e).abs());
        if let [&input] = nodes.iter().filter(is_special).collect::<Vec<_>>()[..] {
            let truth = truths(root, &Batch::new(vec![witness.point().clone()]), 0..1)[0];
            found.extend(truth.finite().map(|truth| limit(root.num(truth), input)));
        }
        found
    }
}

/// `root` with `term` at zero, and dropped from the sums that hold it.
fn without<'g>(root: Expr<'g>, term: Expr<'g>) -> Expr<'g> {
    root.rebuild(|e, rebuilt| match (e.op(), &rebuilt.operands()[..]) {
        _ if e == term => e.num(0.0),
        (Some(Op::Add), &[a, b]) if e.operands().contains(&term) => a + b,
        (Some(Op::Sub), &[a, b]) if e.operands().contains(&term) => a - b,
        _ => rebuilt,
    })
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn zero_times_a_logarithm_is_zero() {
        let graph = Graph::default();
        let [x, k, p] = [0, 1, 2].map(|k| graph.var(k));
        assert_eq!(
            cures(ValueAtLimit, x + k * p.then(Op::Ln), &[3.0, 0.0, 0.0])[0],
            "x0"
        );
    }

    #[test]
    fn zero_over_zero_becomes_its_limit() {
        let graph = Graph::default();
        let x = graph.var(0);
        assert_eq!(cures(ValueAtLimit, x.then(Op::Sin) / x, &[0.0]), ["1.0"]);
    }

    #[test]
    fn a_difference_of_infinities_stays_nan() {
        let graph = Graph::default();
        let p = graph.var(0);
        let entropy = (1.0 / p - 1.0).then(Op::Ln) - (1.0 - p).then(Op::Ln) / p;
        assert!(cures(ValueAtLimit, entropy, &[1.0]).is_empty());
    }
}
