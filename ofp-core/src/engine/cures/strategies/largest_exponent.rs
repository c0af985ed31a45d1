//! Cause: an exponential overflows or is lost beside another, only for a logarithm to undo it.
//!
//! Before: `(a.exp() + b.exp()).ln()`.
//! After: `a.max(b) + (-(a - b).abs()).exp().ln_1p()`. A term of 1 is the exponential of 0.
//! The same goes for powers of 2 under `log2`, and of 10 under `log10`.

use std::f64::consts::{LOG2_E, LOG10_E};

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

/// The exponent of `term`, in the base of the logarithm `log`.
fn exponent(term: Expr<'_>, log: Op) -> Option<Expr<'_>> {
    let operands = term.operands();
    let base = operands.first().and_then(|base| base.as_number());
    match (log, term.op(), base) {
        (Op::Ln, Some(Op::Exp), _) | (Op::Log2, Some(Op::Exp2), _) => Some(operands[0]),
        (Op::Log2, Some(Op::Powf), Some(2.0)) | (Op::Log10, Some(Op::Powf), Some(10.0)) => {
            Some(operands[1])
        }
        _ => (term.as_number() == Some(1.0)).then(|| term.num(0.0)),
    }
}

/// The logarithm of a sum of two exponentials, with the larger taken out.
pub(super) fn taken_out(e: Expr<'_>) -> Option<Expr<'_>> {
    let argument = *e.operands().first()?;
    let (log, terms) = match (e.op()?, argument.op()?) {
        (log @ (Op::Ln | Op::Log2 | Op::Log10), Op::Add) => {
            (log, [argument.operands()[0], argument.operands()[1]])
        }
        (Op::Ln1p, _) => (Op::Ln, [argument, e.num(1.0)]),
        // The logarithm of a sigmoid.
        (Op::Ln, Op::Recip) => return Some(-taken_out(argument.operands()[0].then(Op::Ln))?),
        (Op::Ln, Op::Div) => {
            let divisor = taken_out(argument.operands()[1].then(Op::Ln))?;
            return (argument.operands()[0].as_number() == Some(1.0)).then(|| -divisor);
        }
        _ => return None,
    };
    let mut exponents = [exponent(terms[0], log)?, exponent(terms[1], log)?];
    exponents.sort_by_key(|exponent| exponent.is_constant());
    let drop = -(exponents[0] - exponents[1]).then(Op::Abs);
    let rest = match log {
        Op::Log2 => drop.then(Op::Exp2).then(Op::Ln1p) * e.graph.meaning(LOG2_E),
        Op::Log10 => {
            e.graph.op(Op::Powf, &[e.num(10.0), drop]).then(Op::Ln1p) * e.graph.meaning(LOG10_E)
        }
        _ => drop.then(Op::Exp).then(Op::Ln1p),
    };
    Some(e.graph.op(Op::Max, &exponents) + rest)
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

    #[test]
    fn a_sum_of_powers_of_two_keeps_its_base() {
        let graph = Graph::default();
        let [a, b] = [0, 1].map(|k| graph.var(k).then(Op::Exp2));
        let found = cures(LargestExponent, (a + b).then(Op::Log2), &[2000.0, 1990.0]);
        assert!(found[0].starts_with("x0.max(x1) + (-(x0 - x1).abs()).exp2().ln_1p() * "));
    }
}
