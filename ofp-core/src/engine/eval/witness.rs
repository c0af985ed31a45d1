//! One failing input, at which any expression's true value and sensitivity can be asked.

use std::cell::RefCell;

use rug::Float;
use rustc_hash::FxHashMap;

use super::batch::{cast_error, is_exact, rounding};
use super::{Batch, Oracle, Point, Truth, apply, magnitude};
use crate::engine::graph::{Expr, Form, order};
use crate::model::{FloatType, Op};

/// The correct bits in a witness's values.
const BITS: u32 = 128;

/// log2 of the magnitudes that `float` holds with all of their digits.
pub fn normal_sizes(float: FloatType) -> std::ops::Range<f64> {
    float.least_normal().log2()..float.greatest().log2().round()
}

/// A point, with the true values of whatever has been asked there.
pub struct Witness<'g> {
    batch: Batch<'g>,
    oracle: RefCell<Oracle<'g>>,
    values: RefCell<FxHashMap<Expr<'g>, Float>>,
    errors: RefCell<FxHashMap<Expr<'g>, f64>>,
}

impl<'g> Witness<'g> {
    /// A witness at `point`.
    pub fn new(point: Point) -> Self {
        let batch = Batch::new(vec![point]);
        Self {
            batch,
            oracle: RefCell::default(),
            values: RefCell::default(),
            errors: RefCell::default(),
        }
    }

    /// The inputs.
    pub fn point(&self) -> &Point {
        &self.batch.points[0]
    }

    /// What float arithmetic gives for `e`.
    pub fn got(&self, e: Expr<'g>) -> f64 {
        self.batch.column(e).values[0]
    }

    /// The true value of `e`, or NaN.
    pub fn value(&self, e: Expr<'g>) -> Float {
        if let Some(value) = self.values.borrow().get(&e) {
            return value.clone();
        }
        let mut oracle = self.oracle.borrow_mut();
        let known = |node: Expr<'g>| node.is_given() || self.values.borrow().contains_key(&node);
        for given in order(&[e], known)
            .into_iter()
            .filter(|node| node.is_given())
        {
            oracle.give(given, Float::with_val(53, self.got(given)));
        }
        let value = match oracle.truth(e, BITS) {
            Truth::Real(value) => value,
            _ => Float::with_val(53, f64::NAN),
        };
        self.values.borrow_mut().insert(e, value.clone());
        value
    }

    /// The true value of `e`, rounded to f64.
    pub fn rounded(&self, e: Expr<'g>) -> f64 {
        self.value(e).to_f64()
    }

    /// log2 of the true magnitude of `e`.
    pub fn size(&self, e: Expr<'g>) -> f64 {
        magnitude(&self.value(e))
    }

    /// Whether the true value of `e` is below zero.
    pub fn is_negative(&self, e: Expr<'g>) -> bool {
        self.value(e) < 0
    }

    /// Whether the true value of `e` is too large or too small for a normal value of its type.
    pub fn is_out_of_range(&self, e: Expr<'g>) -> bool {
        let size = self.size(e);
        size > f64::NEG_INFINITY && !normal_sizes(e.float()).contains(&size)
    }

    /// Whether the true value of `e` is too large for its type.
    pub fn overflows(&self, e: Expr<'g>) -> bool {
        self.size(e) >= normal_sizes(e.float()).end
    }

    /// The relative error of the computed value of `e`, in units of its type's epsilon.
    pub fn measured_error(&self, e: Expr<'g>) -> f64 {
        self.measured_error_of(e, e)
    }

    /// The same for `e` as a stand-in for `original`.
    pub fn measured_error_of(&self, e: Expr<'g>, original: Expr<'g>) -> f64 {
        let (truth, got) = (self.value(original), self.got(e));
        if truth == got {
            return 0.0;
        }
        let bits = magnitude(&(truth.clone() - got))
            - magnitude(&truth)
            - original.float().epsilon().log2();
        bits.min(1000.0).exp2()
    }

    /// The factor by which `e` multiplies the relative error of operand `i`.
    pub fn condition(&self, e: Expr<'g>, i: usize) -> f64 {
        let operands = e.operands();
        let bits = match e.op() {
            Some(Op::Mul | Op::Div | Op::Neg | Op::Abs | Op::Recip) => 0.0,
            None if matches!(e.form(), Form::Cast(_)) => 0.0,
            Some(Op::Sqrt) => -1.0,
            Some(Op::Add | Op::Sub) => self.size(operands[i]) - self.size(e),
            Some(Op::Ln) => -self.size(e),
            Some(Op::Exp) => self.size(operands[0]),
            _ => {
                let mut values: Vec<Float> = operands.iter().map(|&o| self.value(o)).collect();
                let step = values[i].clone() >> 70;
                values[i] = Float::with_val(values[i].prec().max(BITS), &values[i] - &step);
                let moved = apply(e, &values.iter().collect::<Vec<_>>(), BITS).0;
                magnitude(&(moved - self.value(e))) - self.size(e) + 70.0
            }
        };
        if bits.is_nan() { 0.0 } else { bits.exp2() }
    }

    /// The error in ulps to expect of `e` from rounding, were the range of f64 unlimited.
    pub fn expected_error(&self, e: Expr<'g>) -> f64 {
        let known = |node: Expr<'g>| node.is_given() || self.errors.borrow().contains_key(&node);
        for node in order(&[e], known) {
            if !self.errors.borrow().contains_key(&node) {
                let error = self.error_from_operands(node);
                self.errors.borrow_mut().insert(node, error);
            }
        }
        self.errors.borrow()[&e]
    }

    /// The part of the expected error of `e` that comes from operand `i`.
    pub fn carried_error(&self, e: Expr<'g>, i: usize) -> f64 {
        let error = self.expected_error(e.operands()[i]);
        if error == 0.0 {
            0.0
        } else if matches!(e.form(), Form::Cast(_)) {
            error * cast_error(e).0
        } else {
            (error * self.condition(e, i)).min(1e300)
        }
    }

    fn error_from_operands(&self, e: Expr<'g>) -> f64 {
        if e.is_given() || e.as_number().is_some() {
            return 0.0;
        }
        if self.value(e).is_nan() {
            return 1e300;
        }
        let operands = e.operands();
        let own = match e.form() {
            _ if is_exact(e) => 0.0,
            Form::Cast(_) => cast_error(e).1,
            _ if e.is_sum() && operands.iter().all(|&o| self.size(o) >= self.size(e)) => 0.0,
            Form::Op(op) => rounding(op, self.rounded(operands[operands.len() - 1])),
            _ => 0.5,
        };
        (0..operands.len())
            .map(|i| self.carried_error(e, i))
            .fold(own, f64::hypot)
    }

    /// `e` without the choice that it makes here, if it is `abs`, `min` or the like. A choice among
    /// inputs stays whole: it is as exact as they are.
    pub fn chosen(&self, e: Expr<'g>) -> Option<Expr<'g>> {
        let operands = e.operands();
        match e.op()? {
            Op::Abs | Op::Copysign => {
                Some(operands[0].signed(self.is_negative(operands[0]) != self.is_negative(e)))
            }
            Op::Min | Op::Max | Op::Clamp if !e.is_exact_choice() => {
                let distance = |&o: &Expr<'g>| magnitude(&(self.value(o) - self.value(e)));
                operands
                    .iter()
                    .copied()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            }
            _ => None,
        }
    }
}
