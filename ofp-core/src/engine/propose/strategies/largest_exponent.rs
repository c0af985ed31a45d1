//! Cause: an exponential overflows or is lost beside another, only for a logarithm to undo it.
//!
//! Before: `(a.exp() + b.exp()).ln()`.
//! After: `a.max(b) + (-(a - b).abs()).exp().ln_1p()`. A term of 1 is the exponential of 0.

use super::{Candidate, Failure, Strategy};
use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct LargestExponent;

impl<'g> Strategy<'g> for LargestExponent {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let form = failure.root.rebuild(|_, e| taken_out(e).unwrap_or(e));
        Vec::from_iter((form != failure.root).then(|| Candidate::new(form)))
    }
}

fn exponent(term: Expr<'_>) -> Option<Expr<'_>> {
    match term.op() {
        Some(Op::Exp) => Some(term.operands()[0]),
        _ => (term.as_number() == Some(1.0)).then(|| term.num(0.0)),
    }
}

/// The logarithm of a sum of two exponentials, with the larger taken out.
pub(super) fn taken_out(e: Expr<'_>) -> Option<Expr<'_>> {
    let argument = *e.operands().first()?;
    let terms = match (e.op()?, argument.op()?) {
        (Op::Ln, Op::Add) => [argument.operands()[0], argument.operands()[1]],
        (Op::Ln1p, _) => [argument, e.num(1.0)],
        // The logarithm of a sigmoid.
        (Op::Ln, Op::Recip) => return Some(-taken_out(argument.operands()[0].then(Op::Ln))?),
        (Op::Ln, Op::Div) => {
            let divisor = taken_out(argument.operands()[1].then(Op::Ln))?;
            return (argument.operands()[0].as_number() == Some(1.0)).then(|| -divisor);
        }
        _ => return None,
    };
    let mut exponents = [exponent(terms[0])?, exponent(terms[1])?];
    exponents.sort_by_key(|exponent| exponent.is_constant());
    let gap = (exponents[0] - exponents[1]).then(Op::Abs);
    Some(e.graph.op(Op::Max, &exponents) + (-gap).then(Op::Exp).then(Op::Ln1p))
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_softplus_is_cured_at_both_ends() {
        let graph = Graph::default();
        let softplus = (1.0 + graph.var(0).then(Op::Exp)).then(Op::Ln);
        for x in [-50.0, 800.0] {
            let cure = "x0.max(0.0) + (-x0.abs()).exp().ln_1p()";
            assert_eq!(cures(LargestExponent, softplus, &[x]), [cure]);
        }
    }
}
