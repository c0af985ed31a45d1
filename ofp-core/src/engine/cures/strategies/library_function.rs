//! Cause: a cancellation or an overflow for which the standard library has a function.
//!
//! Before: `x.exp() - 1.0`, `(1.0 + x).ln()`, `(x * x + y * y).sqrt()`.
//! After: `x.exp_m1()`, `x.ln_1p()`, `x.hypot(y)`. The rest stays as the user wrote it.

use super::{Candidate, Failure, Strategy};

use crate::engine::graph::Expr;
use crate::model::Op;

/// The strategy.
pub struct LibraryFunction;

impl<'g> Strategy<'g> for LibraryFunction {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let mut found = Vec::new();
        for base in earlier {
            let near_one = base
                .formula
                .rebuild(|_, e| exp_m1(e).or(ln_1p(e)).unwrap_or(e));
            found.push(base.variant(near_one));
            let bounded = near_one.rebuild(|_, e| tanh(e).unwrap_or(e));
            found.extend((bounded != near_one).then(|| base.variant(bounded)));
            if failure.leaves_range(near_one) {
                found.push(base.variant(near_one.rebuild(|_, e| hypot(e).unwrap_or(e))));
            }
        }
        found.retain(|candidate| earlier.iter().all(|base| base.formula != candidate.formula));
        found
    }
}

/// Whether the whole of `e` is one call of `exp_m1` or `ln_1p`.
pub fn has_library_function(e: Expr<'_>) -> bool {
    exp_m1(e).or(ln_1p(e)).is_some()
}

/// If `e` is `1 + rest` or `1 - rest`, in either order: `rest` with its sign, and whether all is negated.
fn beside_one(e: Expr<'_>) -> Option<(Expr<'_>, bool)> {
    let (operands, is_difference) = (e.operands(), e.op() == Some(Op::Sub));
    let at = operands
        .iter()
        .position(|term| e.is_sum() && term.as_number() == Some(1.0))?;
    Some((
        operands[1 - at].signed(is_difference),
        is_difference && at == 1,
    ))
}

fn exp_m1(e: Expr<'_>) -> Option<Expr<'_>> {
    let (rest, is_negated) = beside_one(e)?;
    let power = Some(-rest).filter(|power| power.op() == Some(Op::Exp))?;
    Some(power.operands()[0].then(Op::ExpM1).signed(!is_negated))
}

/// `±exp_m1(u) / (1 + exp u)` as `±tanh(u / 2)`.
fn tanh(e: Expr<'_>) -> Option<Expr<'_>> {
    let operands = Some(e.operands()).filter(|_| e.op() == Some(Op::Div))?;
    let is_negated = operands[0].op() == Some(Op::Neg);
    let growth = Some(operands[0].signed(is_negated)).filter(|e| e.op() == Some(Op::ExpM1))?;
    let exponent = growth.operands()[0];
    let is_falling = exponent.op() == Some(Op::Neg);
    let whole = exponent.signed(is_falling);
    let half = match whole.op() {
        Some(Op::Mul) if whole.operands()[0].as_number() == Some(2.0) => whole.operands()[1],
        _ => 0.5 * whole,
    };
    (beside_one(operands[1])? == (exponent.then(Op::Exp), false))
        .then(|| half.then(Op::Tanh).signed(is_negated != is_falling))
}

/// `ln(1 + rest)` as `ln_1p(rest)`.
pub(super) fn ln_1p(e: Expr<'_>) -> Option<Expr<'_>> {
    let (rest, is_negated) = beside_one(*e.operands().first().filter(|_| e.op() == Some(Op::Ln))?)?;
    (!is_negated).then(|| rest.then(Op::Ln1p))
}

/// The root of a sum of squares, as `hypot`.
pub(super) fn hypot(e: Expr<'_>) -> Option<Expr<'_>> {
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
    length(
        *e.operands()
            .first()
            .filter(|sum| e.op() == Some(Op::Sqrt) && sum.is_sum())?,
    )
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn each_function_replaces_its_formula_and_nothing_else() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        for (root, size, cure) in [
            (x.then(Op::Exp) - 1.0, 1e-9, "x0.exp_m1()"),
            (y * (1.0 - (-x).then(Op::Exp)), 1e-9, "-x1 * (-x0).exp_m1()"),
            ((1.0 - x).then(Op::Ln) / y, 1e-9, "(-x0).ln_1p() / x1"),
            ((x * x + y * y).then(Op::Sqrt), 1e200, "x0.hypot(x1)"),
        ] {
            assert_eq!(cures(LibraryFunction, root, &[size, 3.0]), [cure]);
        }
    }

    #[test]
    fn a_ratio_of_exponentials_is_a_tanh() {
        let graph = Graph::default();
        let x = graph.var(0);
        let [rising, falling] = [2.0 * x, -x].map(|exponent| exponent.then(Op::Exp));
        for (root, cure) in [
            ((rising - 1.0) / (rising + 1.0), "x0.tanh()"),
            ((1.0 - falling) / (1.0 + falling), "(0.5 * x0).tanh()"),
        ] {
            assert_eq!(cures(LibraryFunction, root, &[1e-9])[1], cure);
        }
    }
}
