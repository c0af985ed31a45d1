//! Avoiding intermediate overflow and underflow, by reordering, rescaling or a wider exponent.

use super::Context;
use crate::engine::algebra::{Poly, Term, folded};
use crate::engine::graph::{Expr, Mode};
use crate::model::Op;

impl<'g> Context<'g, '_> {
    /// Whether some part of `e` is outside the range of f64 at the witness.
    pub fn leaves_range(&self, e: Expr<'g>) -> bool {
        e.nodes()
            .into_iter()
            .any(|node| !node.is_given() && self.witness.is_out_of_range(node))
    }

    /// `e` with each sum divided through by its largest term, and its products reordered.
    pub fn rescaled(&self, e: Expr<'g>) -> Expr<'g> {
        folded(self.written(&self.as_product(e), e))
    }

    /// `e` as a product whose atoms are in range, but for exponentials.
    fn as_product(&self, e: Expr<'g>) -> Term<'g> {
        let (witness, operands) = (self.witness, e.operands());
        if e.is_given() || !self.leaves_range(e) {
            return Term::of(e);
        }
        let part = |i: usize| self.as_product(operands[i]);
        let is_extreme = |&node: &Expr<'g>| {
            witness.size(node) > 1024.0 || node == e && witness.is_out_of_range(e)
        };
        let spelled_out = e.definition().or_else(|| witness.chosen(e)).or_else(|| {
            e.identities()
                .find(|&form| form.op() == Some(Op::Exp) && is_extreme(&e) && self.can_call(form))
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
                if operands
                    .iter()
                    .all(|&operand| witness.size(operand) < 1024.0)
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
                        .unwrap_or(with_ln_1p(sum)),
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
            && (-1022.0..1024.0).contains(&whole.size(self.witness))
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

    /// `e` computed with a wide exponent wherever a product could leave the range.
    pub fn widened(&self, e: Expr<'g>) -> Expr<'g> {
        let basic = e.rebuild(|_, e| match e.op() {
            Some(Op::Exp2 | Op::Log2 | Op::Log10 | Op::Log) => e.definition().unwrap_or(e),
            Some(Op::Sinh | Op::Cosh | Op::ExpM1 | Op::Ln1p)
                if e.nodes().iter().any(|&n| self.witness.size(n) > 1024.0) =>
            {
                e.in_elementary_terms().unwrap_or(e)
            }
            Some(Op::Powi | Op::Powf) if e.small_exponent().is_none() => e,
            Some(_) => e.definition().unwrap_or(e),
            None => e,
        });
        let widen = |plain: Expr<'g>, rebuilt: Expr<'g>| {
            let operands = rebuilt.operands();
            let follows_wide = operands.iter().any(|operand| operand.mode() == Mode::Wide);
            let is_product = matches!(plain.op(), Some(Op::Mul | Op::Div))
                && !operands.iter().any(|o| o.is_constant());
            let is_offered = matches!(
                plain.op(),
                Some(
                    Op::Add
                        | Op::Sub
                        | Op::Mul
                        | Op::Div
                        | Op::Neg
                        | Op::Abs
                        | Op::Sqrt
                        | Op::Exp
                        | Op::Ln
                )
            );
            let is_needed = follows_wide && plain.op() != Some(Op::Exp)
                || is_product
                || self.witness.is_out_of_range(plain);
            let convert = |&operand: &Expr<'g>| match operand.mode() {
                Mode::Plain if is_offered && is_needed => lifted(operand),
                _ if is_offered && is_needed => operand,
                _ => operand.lower(),
            };
            plain.with_operands(&operands.iter().map(convert).collect::<Vec<_>>())
        };
        let wide = folded(basic).rebuild(widen).lower();
        // A lone product that goes straight back to f64 gains nothing.
        wide.rebuild(|_, e| match e.operands().first() {
            Some(&inner)
                if e == inner.lower()
                    && inner.op().is_some()
                    && inner.operands().iter().all(|o| o.op().is_none()) =>
            {
                inner.with_operands(
                    &inner
                        .operands()
                        .iter()
                        .map(|o| o.lower())
                        .collect::<Vec<_>>(),
                )
            }
            _ => e,
        })
    }
}

/// `e` with a wide exponent, from before any scaling that could itself leave the range.
fn lifted(e: Expr<'_>) -> Expr<'_> {
    match e.op() {
        Some(Op::Mul | Op::Div | Op::Neg) => e.with_operands(
            &e.operands()
                .iter()
                .map(|&operand| lifted(operand))
                .collect::<Vec<_>>(),
        ),
        _ => e.lift(Mode::Wide),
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

/// `e` with `ln(1 + z)` as `ln_1p(z)`.
fn with_ln_1p(e: Expr<'_>) -> Expr<'_> {
    e.rebuild(|_, e| match e.operands().first() {
        Some(&sum)
            if e.op() == Some(Op::Ln)
                && sum.is_sum()
                && sum.operands()[0].as_number() == Some(1.0) =>
        {
            sum.operands()[1]
                .signed(sum.op() == Some(Op::Sub))
                .then(Op::Ln1p)
        }
        _ => e,
    })
}

/// `e` with `sqrt(a * a + b * b)` as `a.hypot(b)`.
pub fn with_hypot(e: Expr<'_>) -> Expr<'_> {
    fn length(e: Expr<'_>) -> Option<Expr<'_>> {
        let operands = e.operands();
        match e.op() {
            Some(Op::Add) => Some(
                e.graph
                    .op(Op::Hypot, &[length(operands[0])?, length(operands[1])?]),
            ),
            Some(Op::Mul) if operands[0] == operands[1] => Some(operands[0]),
            _ if e.small_exponent() == Some(2) => Some(operands[0]),
            _ => (e.as_number() == Some(1.0)).then_some(e),
        }
    }
    e.rebuild(|_, e| match e.operands().first() {
        Some(&sum) if e.op() == Some(Op::Sqrt) && sum.is_sum() => length(sum).unwrap_or(e),
        _ => e,
    })
}
