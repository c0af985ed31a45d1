//! Cause: a power or an exponential in a product leaves the range, or magnifies the rounding of `1 + x`.
//!
//! Before: `r.powf(k) * (-r).exp() / n`, `(r * (-r * x).exp()).ln()`.
//! After: `(k * r.ln() - r).exp() / n`, `r.ln() - r * x`. Exponents are added before anything is raised.

use super::library_function::ln_1p;
use super::{Candidate, Failure, Strategy};
use crate::engine::graph::budget::Nested;
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// The strategy.
pub struct Logarithms;

impl<'g> Strategy<'g> for Logarithms {
    fn propose(&mut self, failure: &Failure<'g, '_>, _: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let root = failure.root;
        let is_at_fault = |e: Expr<'g>| {
            let is_near_one =
                e.op() == Some(Op::Powf) && ln_1p(e.operands()[0].then(Op::Ln)).is_some();
            is_steep(e)
                && (failure.witness.is_out_of_range(e) || is_near_one && failure.magnifies(e, 0))
        };
        let fails = |e: Expr<'g>| {
            factors(e).into_iter().any(is_at_fault)
                || is_product(e) && has_steep_factor(e) && failure.witness.is_out_of_range(e)
        };
        let nodes = root.nodes();
        let is_whole = |e: Expr<'g>| {
            let extends = |user: &Expr<'g>| is_product(*user) || user.op() == Some(Op::Ln);
            !nodes
                .iter()
                .any(|user| extends(user) && user.operands().contains(&e))
        };
        let cured = |raised: fn(Expr<'g>) -> Expr<'g>| {
            root.rebuild(|e, rebuilt| match e.op() {
                Some(Op::Ln) if fails(e.operands()[0]) => logarithm(e.operands()[0]),
                _ if fails(e) && is_whole(e) => raised(e),
                _ => rebuilt,
            })
        };
        // A factor that is no power may be huge too, as a gamma function is.
        let forms = [
            cured(with_one_exponential),
            cured(|e| logarithm(e).then(Op::Exp)),
        ];
        forms
            .into_iter()
            .filter(|&form| form != root)
            .map(Candidate::new)
            .collect()
    }
}

fn is_product(e: Expr<'_>) -> bool {
    matches!(e.op(), Some(Op::Mul | Op::Div | Op::Sqrt | Op::Neg))
}

fn is_steep(e: Expr<'_>) -> bool {
    let is_power = matches!(e.op(), Some(Op::Powf | Op::Powi)) && !e.operands()[1].is_constant();
    is_power || e.op() == Some(Op::Exp) && !e.is_constant()
}

fn factors(e: Expr<'_>) -> Vec<Expr<'_>> {
    order(&[e], |part| !is_product(part))
}

fn has_steep_factor(e: Expr<'_>) -> bool {
    factors(e).into_iter().any(is_steep)
}

/// A product of powers, or its logarithm, by way of the sum of the logarithms.
pub(super) fn of_product(e: Expr<'_>) -> Option<Expr<'_>> {
    let operand = *e.operands().first()?;
    match e.op()? {
        Op::Ln if has_steep_factor(operand) => Some(logarithm(operand)),
        _ => (is_product(e) && has_steep_factor(e)).then(|| with_one_exponential(e)),
    }
}

/// The logarithm of `e`, which is taken to have positive factors, as a sum.
fn logarithm(e: Expr<'_>) -> Expr<'_> {
    let (operands, _level) = (e.operands(), Nested::enter());
    match e.op().filter(|_| has_steep_factor(e)) {
        Some(Op::Mul) => logarithm(operands[0]) + logarithm(operands[1]),
        Some(Op::Div) => logarithm(operands[0]) - logarithm(operands[1]),
        Some(Op::Sqrt) => 0.5 * logarithm(operands[0]),
        Some(Op::Powf | Op::Powi) => operands[1] * logarithm(operands[0]),
        Some(Op::Exp) => operands[0],
        _ if e.as_number() == Some(1.0) => e.num(0.0),
        None if e.op() == Some(Op::Div) && operands[0].as_number() == Some(1.0) => {
            -logarithm(operands[1])
        }
        _ => ln_1p(e.then(Op::Ln)).unwrap_or(e.then(Op::Ln)),
    }
}

/// The product `e` as an exponent, and the factors above and below the line that are no powers.
fn split(e: Expr<'_>) -> [Expr<'_>; 3] {
    let (one, part, _level) = (
        e.num(1.0),
        |i: usize| split(e.operands()[i]),
        Nested::enter(),
    );
    match e.op() {
        _ if !has_steep_factor(e) => [e.num(0.0), e, one],
        Some(op @ (Op::Mul | Op::Div)) => {
            let ([x, a, b], [y, c, d]) = (part(0), part(1));
            if op == Op::Mul {
                [x + y, a * c, b * d]
            } else {
                [x - y, a * d, b * c]
            }
        }
        Some(Op::Neg) => {
            let [exponent, above, below] = part(0);
            [exponent, -above, below]
        }
        _ => [logarithm(e), one, one],
    }
}

fn with_one_exponential(e: Expr<'_>) -> Expr<'_> {
    let [exponent, above, below] = split(e);
    above * exponent.then(Op::Exp) / below
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn exponents_are_added_before_anything_is_raised() {
        let graph = Graph::default();
        let [x, y] = [0, 1].map(|k| graph.var(k));
        let density = (y * (-(y * x)).then(Op::Exp)).then(Op::Ln);
        assert_eq!(
            cures(Logarithms, density, &[900.0, 2.0])[0],
            "x1.ln() - x1 * x0"
        );
        let growth = 3.0 * (1.0 + x / y).powf(y);
        assert_eq!(
            cures(Logarithms, growth, &[0.3, 1e10])[0],
            "3.0 * (x1 * (x0 / x1).ln_1p()).exp()"
        );
    }
}
