//! Which operation of a run is at fault.

use ofp_core::engine::Cause;
use ofp_core::model::Op;
use syn::Expr;

use super::{Kind, Number};
use crate::index::items::Definition;

/// An operation, and the function that it is in.
#[derive(Clone, Copy)]
pub struct Culprit<'a> {
    pub function: &'a Definition,
    pub at: &'a Expr,
}

/// The suspects so far.
#[derive(Default)]
pub struct Blame<'a> {
    overflow: Option<Culprit<'a>>,
    underflow: Option<Culprit<'a>>,
    /// The difference that was smallest beside a rounded operand, and by what factor.
    cancellation: Option<(Culprit<'a>, f64)>,
    /// The operation with the most steps to its credit, which is an accumulator's.
    counts: Vec<(Culprit<'a>, Op, u32)>,
}

impl<'a> Blame<'a> {
    pub(super) fn note(&mut self, at: Culprit<'a>, op: Op, operands: &[Number], result: &Number) {
        let Kind::Float(float) = result.kind else {
            return;
        };
        if !operands.iter().all(|operand| operand.value.is_finite()) {
            return;
        }
        let is_sum = matches!(op, Op::Add | Op::Sub);
        let has_zero = operands.iter().any(|operand| operand.value == 0.0);
        let shrinks = matches!(
            op,
            Op::Mul | Op::Div | Op::Powi | Op::Powf | Op::Exp | Op::Exp2
        );
        if result.value.is_infinite() && (is_sum || !has_zero) {
            self.overflow.get_or_insert(at);
        } else if shrinks && !has_zero && result.value.abs() < float.least_normal() {
            self.underflow.get_or_insert(at);
        } else if is_sum && !has_zero && result.depth > 1 {
            // A zero is as small as the last digit of its operands.
            let size = operands[0].value.abs();
            let factor = size / result.value.abs().max(float.ulp(size));
            if self.cancellation.is_none_or(|(_, worst)| factor >= worst) {
                self.cancellation = Some((at, factor));
            }
        }
        let mut counts = self.counts.iter_mut();
        match counts.find(|(known, ..)| std::ptr::eq(known.at, at.at)) {
            Some((.., count)) => *count += 1,
            None => self.counts.push((at, op, 1)),
        }
    }

    /// What explains an error of this many ulps, where it is, and its condition number.
    pub fn verdict(&self, ulps: f64) -> Option<(Cause, Culprit<'a>, f64)> {
        // What the many roundings of a sum come to, a cancellation must at least square.
        let explains = |&(_, factor): &(_, f64)| factor > 4.0 && factor * factor > ulps.min(1e6);
        if let Some(culprit) = self.overflow {
            return Some((Cause::Overflow, culprit, 1.0));
        }
        if let Some(culprit) = self.underflow {
            return Some((Cause::Underflow, culprit, 1.0));
        }
        if let Some((culprit, factor)) = self.cancellation.filter(explains) {
            return Some((Cause::Cancellation, culprit, factor));
        }
        let rank = |&&(_, op, count): &&(_, Op, u32)| (count > 1 && op == Op::Add, count);
        let (culprit, ..) = self.counts.iter().max_by_key(rank)?;
        Some((Cause::Accumulation, *culprit, 1.0))
    }
}
