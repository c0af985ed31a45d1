//! Carrying rounding errors along, where they are magnified and no identity removes them.

use super::Context;
use super::rewrite::GOOD;
use crate::engine::graph::{Expr, Form, Mode};
use crate::model::Op;

impl<'g> Context<'g, '_> {
    /// `e` with twofold arithmetic under each operation that magnifies errors at the witness.
    pub fn compensated(&self, e: Expr<'g>) -> Expr<'g> {
        let witness = self.witness;
        if e.is_given() || witness.expected_error(e) <= GOOD {
            return e;
        }
        if let Some(basic) = e.definition().filter(|_| e.op().is_some()) {
            return self.compensated(basic);
        }
        let operands = e.operands();
        let magnifies =
            |i: usize| witness.condition(e, i) > 2.0 && witness.carried_error(e, i) > 1.0;
        if e.is_sum() && (0..2).any(magnifies) {
            return self.twofold(e).lower();
        }
        let precise: Vec<_> = (0..operands.len())
            .map(|i| {
                if magnifies(i) {
                    self.twofold(operands[i])
                } else {
                    self.compensated(operands[i])
                }
            })
            .collect();
        let value = e.with_operands(
            &precise
                .iter()
                .map(|operand| operand.lower())
                .collect::<Vec<_>>(),
        );
        let correction = |(i, &operand): (usize, &Expr<'g>)| {
            let is_computed = operand.mode() == Mode::Twofold
                && (operand.op().is_some() || operand.is_constant());
            Some(
                value
                    .partial(i)
                    .filter(|&slope| is_computed && self.can_call(slope))?
                    * e.graph.node(Form::Remainder, &[operand]),
            )
        };
        precise
            .iter()
            .enumerate()
            .filter_map(correction)
            .fold(value, |sum, correction| sum + correction)
    }

    fn twofold(&self, e: Expr<'g>) -> Expr<'g> {
        if let Some(value) = e.constant_value() {
            return e.graph.real(&value).lift(Mode::Twofold);
        }
        match (e.op(), e.definition()) {
            (Some(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Neg | Op::Abs | Op::Sqrt), _) => e
                .with_operands(
                    &e.operands()
                        .iter()
                        .map(|&operand| self.twofold(operand))
                        .collect::<Vec<_>>(),
                ),
            (Some(_), Some(basic)) => self.twofold(basic),
            _ => self.compensated(e).lift(Mode::Twofold),
        }
    }
}
