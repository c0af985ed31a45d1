//! Cause: any that no simpler cure removes, such as a root that moves with several inputs, or an
//! overflow together with a cancellation. This is the last resort.
//!
//! Before: `a * d - b * c`.
//! After, for f32: the same in f64, rounded once. For f64: `(Precise::new(a) * d - Precise::new(b) * c).rounded()`.

use super::{Candidate, Failure, Strategy, formulas};
use crate::engine::cures::candidate::Arithmetic;
use crate::engine::eval::has_operation;
use crate::engine::graph::{Expr, Form, Mode};

use crate::model::{FloatType, Op};

/// The strategy.
pub struct MoreDigits;

impl<'g> Strategy<'g> for MoreDigits {
    fn propose(
        &mut self,
        failure: &Failure<'g, '_>,
        earlier: &[Candidate<'g>],
    ) -> Vec<Candidate<'g>> {
        let (widening, float) = (failure.toolbox.widening, failure.root.float());
        let has_f32 = failure
            .root
            .nodes()
            .iter()
            .any(|node| node.float() == FloatType::F32);
        let mut found = Vec::new();
        for base in formulas(earlier) {
            let double = in_f64(base.formula);
            if has_f32 {
                found.extend(
                    widening
                        .f64
                        .then(|| base.computed_in(Arithmetic::Double, double.cast(float))),
                );
            } else if widening.runtime {
                let forms = [
                    precise_where_magnified(failure, double),
                    in_precise(double).lower(),
                ];
                let changed = forms.into_iter().filter(|&form| form != double);
                found.extend(changed.map(|form| base.computed_in(Arithmetic::Precise, form)));
            }
        }
        found
    }
}

/// `e` with nothing rounded to f32.
pub fn in_f64(e: Expr<'_>) -> Expr<'_> {
    e.rebuild(|_, e| match e.form() {
        Form::Var(_) => e.cast(FloatType::F64),
        Form::Number(_) | Form::Real(_) => e.graph.node(e.form(), &[]),
        Form::Cast(_) => e.operands()[0],
        _ => e,
    })
}

/// All of `e` in `Precise`, but for what is exact as it stands.
pub fn in_precise(e: Expr<'_>) -> Expr<'_> {
    let basic = e.rebuild(|_, e| match e.op() {
        Some(Op::Clamp) => {
            let [value, least, most] = [0, 1, 2].map(|i| e.operands()[i]);
            e.graph
                .op(Op::Min, &[e.graph.op(Op::Max, &[value, least]), most])
        }
        Some(op) if !has_operation(Mode::Precise, op) => e.definition().unwrap_or(e),
        _ => e,
    });
    let lifted = |e: Expr<'_>| e.mode() == Mode::Precise;
    let widened = basic.rebuild(|plain, rebuilt| {
        let operands = rebuilt.operands();
        let only_chooses = matches!(plain.op(), Some(Op::Abs | Op::Min | Op::Max));
        let is_exact = only_chooses && !operands.iter().any(|&o| lifted(o));
        let converted: Vec<_> = match plain.op() {
            Some(op) if has_operation(Mode::Precise, op) && !is_exact => operands
                .iter()
                .map(|&o| if lifted(o) { o } else { o.lift(Mode::Precise) })
                .collect(),
            // Digits that are rounded away again at once would be wasted.
            _ => return plain,
        };
        plain.in_mode(&converted)
    });
    if lifted(widened) {
        widened
    } else {
        widened.lift(Mode::Precise)
    }
}

/// `e` in `Precise` only up to the last operation that magnifies an error at the failure.
fn precise_where_magnified<'g>(failure: &Failure<'g, '_>, e: Expr<'g>) -> Expr<'g> {
    let magnifies = |e: Expr<'g>| (0..e.operands().len()).any(|i| failure.magnifies(e, i));
    e.rebuild(|plain, rebuilt| match plain.op() {
        Some(_) if magnifies(plain) => in_precise(plain).lower(),
        _ => rebuilt,
    })
}

#[cfg(test)]
mod tests {
    use super::super::trying::cures;
    use super::*;
    use crate::engine::graph::Graph;

    #[test]
    fn an_f32_formula_is_computed_in_f64_and_rounded_once() {
        let graph = Graph::default();
        let [x, y] = [0, 1].map(|k| graph.var_in(FloatType::F32, k));
        let found = cures(MoreDigits, x * x - y, &[1.1f32, 1.21].map(f64::from));
        assert_eq!(
            found,
            ["(f64::from(x0) * f64::from(x0) - f64::from(x1)) as f32"]
        );
    }

    #[test]
    fn only_what_is_magnified_needs_the_digits() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        let found = cures(MoreDigits, y * (x * y).then(Op::Cos), &[1e100, 0.3]);
        assert_eq!(found[0], "x1 * (Precise::new(x0) * x1).cos().rounded()?");
    }

    #[test]
    fn an_overflow_and_a_cancellation_are_cured_together() {
        let graph = Graph::default();
        let (x, y) = (graph.var(0), graph.var(1));
        let found = cures(
            MoreDigits,
            (x * x + y * y).then(Op::Sqrt) - x,
            &[1e200, 1e194],
        );
        assert!(!found.is_empty());
    }
}
