//! Cause: an intermediate value overflows or underflows, though the result would fit.
//!
//! Before: `x / (x * x + y * y)`.
//! After, where `x` is the larger: `1.0 / x / (1.0 + (y / x) * (y / x))`. Each sum is divided through by its
//! largest term, exponentials are merged, and factors are ordered to keep the product moderate.

use super::library_function::{hypot, ln_1p};
use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::{Poly, Term, folded};
use crate::engine::eval::normal_sizes;
use crate::engine::graph::Expr;
use crate::engine::graph::budget::Nested;
use crate::model::Op;

/// The strategy.
pub struct Rescale;

impl<'g> Strategy<'g> for Rescale {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let variants = |base: &Candidate<'g>| {
            let rescaled = folded(failure.written(&failure.as_product(base.form), base.form));
            let with_hypot = base.form.rebuild(|_, e| hypot(e).unwrap_or(e));
            [with_hypot, rescaled].map(|form| base.variant(form))
        };
        failure
            .spoilt_by_range(earlier)
            .into_iter()
            .flat_map(variants)
            .collect()
    }
}

impl<'g> Failure<'g, '_> {
    /// `e` as a product whose atoms are in range, but for exponentials.
    fn as_product(&self, e: Expr<'g>) -> Term<'g> {
        let (witness, operands, _level) = (self.witness, e.operands(), Nested::enter());
        if e.is_given() || !self.leaves_range(e) {
            return Term::of(e);
        }
        let part = |i: usize| self.as_product(operands[i]);
        let is_extreme =
            |&node: &Expr<'g>| witness.overflows(node) || node == e && witness.is_out_of_range(e);
        let spelled_out = e.definition().or_else(|| witness.chosen(e)).or_else(|| {
            e.identities().find(|&form| {
                form.op() == Some(Op::Exp) && is_extreme(&e) && self.toolbox.can_call(form)
            })
        });
        let spelled_out = spelled_out.or_else(|| {
            e.in_elementary_terms()
                .filter(|_| operands.iter().chain([&e]).any(is_extreme))
        });
        match (e.op(), spelled_out) {
            (_, Some(form)) => self.as_product(form),
            (Some(Op::Neg), _) => part(0).scaled(-1.0),
            (Some(Op::Mul), _) => &part(0) * &part(1),
            (Some(Op::Div), _) => part(0).over(&part(1)),
            (Some(op @ (Op::Add | Op::Sub)), _) => {
                let (a, b) = (
                    part(0),
                    part(1).scaled(if op == Op::Add { 1.0 } else { -1.0 }),
                );
                if operands.iter().all(|&operand| !witness.overflows(operand))
                    && !witness.is_out_of_range(e)
                {
                    return Term::atom(self.written(&a, e) + self.written(&b, e));
                }
                let (large, small) = if witness.size(operands[0]) >= witness.size(operands[1]) {
                    (a, b)
                } else {
                    (b, a)
                };
                &large * &Term::of(1.0 + self.written(&small.over(&large), e))
            }
            (Some(Op::Sqrt), _) => {
                let (exponent, rest) = exponentials(&part(0));
                let half = exponent.divided(2.0).expr(e.graph, witness).then(Op::Exp);
                &rest.root(2, e.graph, witness) * &Term::of(half)
            }
            (Some(Op::Ln), _) => {
                let sum = part(0).logarithm(e.graph, witness).expr(e.graph, witness);
                Term::of(
                    self.rewrites(sum)
                        .first()
                        .copied()
                        .unwrap_or(sum.rebuild(|_, e| ln_1p(e).unwrap_or(e))),
                )
            }
            _ => Term::of(
                e.with_operands(
                    &(0..operands.len())
                        .map(|i| self.written(&part(i), e))
                        .collect::<Vec<_>>(),
                ),
            ),
        }
    }

    /// The product, with its exponentials merged into one.
    fn written(&self, product: &Term<'g>, like: Expr<'g>) -> Expr<'g> {
        let (exponent, rest) = exponentials(product);
        let merged = Term::of(exponent.expr(like.graph, self.witness).then(Op::Exp));
        let whole = &rest * &merged;
        if whole
            .powers
            .iter()
            .any(|factor| self.witness.is_out_of_range(factor.0))
            && normal_sizes(like.float()).contains(&whole.size(self.witness))
        {
            // The exponential is out of range alone, so it is applied in two halves.
            let half = exponent
                .divided(2.0)
                .expr(like.graph, self.witness)
                .then(Op::Exp);
            return (&rest * &Term::of(half).raised(2)).balanced(like.graph, self.witness);
        }
        whole.balanced(like.graph, self.witness)
    }
}

/// The sum of the exponents of a product's exponentials, and its other factors.
fn exponentials<'g>(product: &Term<'g>) -> (Poly<'g>, Term<'g>) {
    let (mut exponent, mut rest) = (Poly::default(), product.clone());
    for &(atom, k) in product
        .powers
        .iter()
        .filter(|factor| factor.0.op() == Some(Op::Exp))
    {
        exponent = exponent.plus(&Poly::of(atom.operands()[0]), k.into());
        rest = rest.without(atom);
    }
    (exponent, rest)
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_sum_is_divided_through_by_its_largest_term() {
        let graph = Graph::default();
        let [x, y] = [0, 1].map(|k| graph.var(k).then(Op::Exp));
        let found = cures(Rescale, x / (x + y), &[1000.0, 999.0]);
        assert_eq!(found, ["1.0 / (1.0 + (x1 - x0).exp())"]);
    }
}
