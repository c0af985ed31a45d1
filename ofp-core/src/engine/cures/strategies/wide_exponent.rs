//! Cause: a product or an exponential overflows or underflows, though the result would fit.
//!
//! Before: `x * y / z`.
//! After: `(Wide::new(x) * y / z).get()`, which rounds as f64 does but has an exponent of its own.

use super::{Candidate, Failure, Strategy};
use crate::engine::algebra::folded;
use crate::engine::cures::candidate::Arithmetic;
use crate::engine::eval::has_operation;
use crate::engine::graph::{Expr, Mode};
use crate::model::{FloatType, Op};

/// The strategy.
pub struct WideExponent;

impl<'g> Strategy<'g> for WideExponent {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let is_double = |node: &Expr<'g>| node.float() == FloatType::F64;
        if !failure.toolbox.widening.runtime || !failure.root.nodes().iter().all(is_double) {
            return Vec::new();
        }
        let wide =
            |base: &Candidate<'g>| base.computed_in(Arithmetic::Wide, widened(failure, base.form));
        failure
            .spoilt_by_range(earlier)
            .into_iter()
            .map(wide)
            .collect()
    }
}

/// `e` computed with a wide exponent wherever a product could leave the range.
fn widened<'g>(failure: &Failure<'g, '_>, e: Expr<'g>) -> Expr<'g> {
    let witness = failure.witness;
    let basic = e.rebuild(|_, e| match e.op() {
        Some(Op::Sinh | Op::Cosh | Op::ExpM1 | Op::Ln1p)
            if e.nodes().iter().any(|&n| witness.overflows(n)) =>
        {
            e.in_elementary_terms().unwrap_or(e)
        }
        Some(Op::Powi | Op::Powf) if e.small_exponent().is_none() => e
            .definition()
            .filter(|root| root.op() != Some(Op::Powf))
            .unwrap_or(e),
        Some(_) => e.definition().unwrap_or(e),
        None => e,
    });
    let whole = folded(basic);
    let is_factor = |part: Expr<'g>| {
        let uses = |user: &Expr<'g>| {
            matches!(user.op(), Some(Op::Mul | Op::Div)) && user.operands().contains(&part)
        };
        part != whole && whole.nodes().iter().any(uses)
    };
    let widen = |plain: Expr<'g>, rebuilt: Expr<'g>| {
        let (operands, op) = (rebuilt.operands(), plain.op());
        let follows_wide = operands.iter().any(|operand| operand.mode() == Mode::Wide);
        let is_product =
            matches!(op, Some(Op::Mul | Op::Div)) && !operands.iter().any(|o| o.is_constant());
        let is_needed = match op {
            Some(Op::Exp) => witness.is_out_of_range(plain) || is_factor(plain),
            _ => follows_wide || is_product || witness.is_out_of_range(plain),
        };
        if is_needed && op.is_some_and(|op| has_operation(Mode::Wide, op)) {
            return plain.in_mode(&operands.iter().map(|&o| lifted(o)).collect::<Vec<_>>());
        }
        plain.with_operands(&operands.iter().map(|&o| lowered(o)).collect::<Vec<_>>())
    };
    lowered(whole.rebuild(widen))
}

/// `e` with a wide exponent, from before any scaling that could itself leave the range.
fn lifted(e: Expr<'_>) -> Expr<'_> {
    match e.op() {
        _ if e.mode() == Mode::Wide => e,
        Some(Op::Mul | Op::Div | Op::Neg) => {
            e.in_mode(&e.operands().iter().map(|&o| lifted(o)).collect::<Vec<_>>())
        }
        _ => e.lift(Mode::Wide),
    }
}

/// `e` back in f64. A lone operation that goes straight back gains nothing, and stays plain.
fn lowered(e: Expr<'_>) -> Expr<'_> {
    let operands = e.operands();
    if e.mode() == Mode::Wide && e.op().is_some() && operands.iter().all(|o| o.op().is_none()) {
        return e.with_operands(&operands.iter().map(|o| o.lower()).collect::<Vec<_>>());
    }
    e.lower()
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn a_product_may_leave_the_range_on_its_way() {
        let graph = Graph::default();
        let root = graph.var(0) * graph.var(1) / graph.var(2);
        for size in [1e200, 1e-200] {
            assert_eq!(
                cures(WideExponent, root, &[size; 3]),
                ["(Wide::new(x0) * x1 / x2).get()"]
            );
        }
    }
}
