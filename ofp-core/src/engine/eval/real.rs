//! True values for code that is run step by step, so that no graph of it need be kept.
//!
//! The arithmetic is the oracle's. A whole run is repeated with more bits until it is certain.

use std::cmp::Ordering;

use rug::Float;

use super::ball::{Ball, Operation, UNDERFLOWED};
use super::oracle::GUESSES;
use super::truth::{BITS, FLOOR};
use super::{Truth, magnitude, operate};
use crate::engine::graph::named_constant;
use crate::model::{FloatType, Op};

/// A real number, with a bound on its error; or NaN or an infinity, as floats have them.
pub struct Real(Ball);

impl Real {
    /// The precisions to try in turn. The first leaves room for the cancellation in a variance, and
    /// the last for one across the whole range of f64.
    pub fn precisions() -> impl Iterator<Item = u32> {
        GUESSES[..4].iter().map(|more| 3 * BITS + *more as u32)
    }

    /// Exactly this number.
    pub fn new(value: f64) -> Self {
        Self(Ball::new(Float::with_val(53, value), f64::NEG_INFINITY))
    }

    /// What a constant of the user's code stands for: `PI` under any name means π.
    pub fn constant(float: FloatType, value: f64, precision: u32) -> Self {
        named_constant(float, value).map_or_else(
            || Self::new(value),
            |exact| {
                let error = magnitude(&exact) - f64::from(precision) + 1.0;
                Self(Ball::new(Float::with_val(precision, exact), error))
            },
        )
    }

    /// The result of an operation; `None` if it is beyond the oracle's range.
    pub fn apply(op: Op, operands: &[&Self], precision: u32) -> Option<Self> {
        let balls: Vec<&Ball> = operands.iter().map(|it| &it.0).collect();
        let apply = |values: &[&Float], bits| operate(op, values, bits);
        if operands.iter().any(|it| it.is_lost()) {
            return Some(Self(Ball::lost()));
        }
        if operands.iter().all(|it| it.is_finite()) {
            let operation = Operation {
                op: Some(op),
                apply: &apply,
            };
            match Ball::computed(operation, &balls, precision, true) {
                Ok(ball) => return Some(Self(ball).or_zero(precision)),
                Err(Truth::Unknown) => return None,
                Err(_) => {}
            }
        }
        let (value, is_exact) = apply(&Vec::from_iter(balls.iter().map(|it| &it.value)), precision);
        // What is finite beside an infinity is one of the operands, or a limit.
        let error = match balls.iter().find(|it| it.value == value) {
            Some(operand) => operand.error,
            None if is_exact || !value.is_finite() => f64::NEG_INFINITY,
            None => magnitude(&value) - f64::from(precision) + 1.0,
        };
        Some(Self(Ball::new(value, error)))
    }

    /// What cannot be told from zero is zero, once the bits reach across the range of f64.
    fn or_zero(self, precision: u32) -> Self {
        let is_zero = !self.0.is_significant() && self.0.error < FLOOR && !self.has_underflowed();
        match is_zero && f64::from(precision) > -FLOOR {
            true => Self::new(0.0),
            false => self,
        }
    }

    /// The nearest f64.
    pub fn nearest(&self) -> f64 {
        self.0.value.to_f64()
    }

    /// Whether it is finite, within the range of f64 or beyond.
    pub fn is_finite(&self) -> bool {
        self.0.value.is_finite()
    }

    /// Whether it cannot be told from zero.
    pub fn is_zero(&self) -> bool {
        self.is_finite() && (self.0.value.is_zero() || !self.0.is_significant())
    }

    /// Whether nothing is known of it at this precision.
    pub fn is_lost(&self) -> bool {
        self.0.error == f64::INFINITY
    }

    /// Whether it is too small for the oracle's range, so that it is known only to be next to nothing.
    pub fn has_underflowed(&self) -> bool {
        self.0.error < UNDERFLOWED && !self.0.is_exact() && self.0.value.is_zero()
    }

    /// Whether it is good enough for a true value.
    pub fn is_certain(&self) -> bool {
        self.0.accuracy() >= f64::from(BITS) || self.0.error < FLOOR
    }

    /// Their order, and whether it is certain. Two that cannot be told apart are equal.
    pub fn compare(&self, other: &Self, precision: u32) -> (Option<Ordering>, bool) {
        let is_plain =
            self.0.is_exact() && other.0.is_exact() || !self.is_finite() || !other.is_finite();
        match (!is_plain)
            .then(|| Self::apply(Op::Sub, &[self, other], precision))
            .flatten()
        {
            Some(gap) if gap.is_zero() => (
                Some(Ordering::Equal),
                gap.0.is_exact() || std::ptr::eq(self, other),
            ),
            _ => (self.0.value.partial_cmp(&other.0.value), true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first certain value of a computation, and the precision that it took.
    fn refined(compute: impl Fn(&dyn Fn(Op, &[&Real]) -> Real) -> Real) -> (f64, u32) {
        let at = |bits| {
            (
                compute(&|op, operands| Real::apply(op, operands, bits).unwrap()),
                bits,
            )
        };
        let (value, bits) = Real::precisions()
            .map(at)
            .find(|it| it.0.is_certain())
            .unwrap();
        (value.nearest(), bits)
    }

    #[test]
    fn precision_is_raised_only_where_digits_cancel() {
        let growth =
            |x| refined(|op| op(Op::Sub, &[&op(Op::Exp, &[&Real::new(x)]), &Real::new(1.0)]));
        assert_eq!(growth(1e-9), (1e-9f64.exp_m1(), 192));
        assert_eq!(growth(1e-200), (1e-200, 1342));
    }

    #[test]
    fn pi_is_pi_and_an_identity_gives_zero() {
        let pi = |bits| Real::constant(FloatType::F32, f64::from(std::f32::consts::PI), bits);
        assert!(Real::apply(Op::Sin, &[&pi(192)], 192).unwrap().is_zero());
        let zero = refined(|op| {
            let root = op(Op::Sqrt, &[&Real::new(3.0)]);
            op(Op::Sub, &[&op(Op::Mul, &[&root, &root]), &Real::new(3.0)])
        });
        assert_eq!(zero.0, 0.0);
    }

    #[test]
    fn infinities_are_as_in_floats_and_keep_the_error_of_what_is_chosen() {
        let op = |op, operands: &[&Real]| Real::apply(op, operands, 192).unwrap();
        let third = op(Op::Div, &[&Real::new(1.0), &Real::new(3.0)]);
        let largest = op(Op::Max, &[&Real::new(f64::NEG_INFINITY), &third]);
        assert_eq!(largest.compare(&third, 192), (Some(Ordering::Equal), false));
        assert_eq!(
            op(Op::Div, &[&third, &Real::new(0.0)]).nearest(),
            f64::INFINITY
        );
        assert!(op(Op::Sqrt, &[&Real::new(-1.0)]).nearest().is_nan());
        assert!(Real::apply(Op::Exp, &[&Real::new(1e300)], 192).is_none());
    }
}
