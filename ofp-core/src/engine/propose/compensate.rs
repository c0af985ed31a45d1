//! Carrying rounding errors along, where they are magnified and no identity removes them.

use super::Context;
use super::rewrite::GOOD;
use crate::engine::algebra::folded;
use crate::engine::graph::{Expr, Form, Mode};
use crate::model::Op;

impl<'g> Context<'g, '_> {
    /// `e` with twofold arithmetic under each operation that magnifies errors at the witness.
    pub fn compensated(&self, e: Expr<'g>) -> Expr<'g> {
        if let Some(&known) = self.compensations.borrow().get(&e) {
            return known;
        }
        let form = self.compensate(e);
        self.compensations.borrow_mut().insert(e, form);
        form
    }

    fn compensate(&self, e: Expr<'g>) -> Expr<'g> {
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
        // Twofold arithmetic cannot recover what a function has already rounded away.
        let is_computed = |precise: Expr<'g>| precise.op().is_some() || precise.is_constant();
        if e.is_sum()
            && (0..2).any(magnifies)
            && (0..2)
                .filter(|&i| magnifies(i))
                .all(|i| is_computed(self.twofold(operands[i])))
        {
            return self.twofold(e).lower();
        }
        let precise: Vec<_> = (0..operands.len())
            .map(|i| {
                Some(operands[i])
                    .filter(|_| !e.is_sum() && magnifies(i))
                    .map(|operand| self.twofold(operand))
                    .filter(|&precise| is_computed(precise))
            })
            .collect();
        let leading = |i: usize| {
            precise[i].map_or_else(
                || self.compensated(operands[i]),
                |precise| e.graph.node(Form::Leading, &[precise]),
            )
        };
        let value = e.with_operands(&(0..operands.len()).map(leading).collect::<Vec<_>>());
        let mut sum = value;
        for (i, operand) in precise.iter().enumerate() {
            let Some(operand) = *operand else { continue };
            match value.partial(i).filter(|&slope| self.can_call(slope)) {
                Some(slope) => {
                    sum = sum + folded(slope) * e.graph.node(Form::Remainder, &[operand])
                }
                None => return e,
            }
        }
        sum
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
