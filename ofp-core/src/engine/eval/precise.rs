//! One node's operation in MPFR.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::Pow;

use crate::engine::graph::{Expr, Form, budget};
use crate::model::Op;

/// log2 of the magnitude, for any exponent; minus infinity for zero.
pub fn magnitude(x: &Float) -> f64 {
    if !x.is_finite() {
        return f64::INFINITY;
    }
    let (fraction, exponent) = x.to_f64_exp();
    fraction.abs().log2() + f64::from(exponent)
}

/// The value of `e` from the values of its operands, and whether it is exact.
pub fn apply(e: Expr<'_>, operands: &[&Float], precision: u32) -> (Float, bool) {
    // In 64-bit words, a product takes a few steps and a function some dozens of products.
    let products = match e.op() {
        Some(op) if op.is_method() => 24,
        None if e.callee().is_some() => 200,
        _ => 1,
    };
    budget::spend(products * (1 + (precision as usize / 256).pow(2) / 4));
    match e.form() {
        Form::Op(op) => operate(op, operands, precision),
        Form::Number(bits) => (Float::with_val(precision, f64::from_bits(bits)), true),
        Form::Real(index) => (
            Float::with_val(precision, &*e.graph.real_value(index)),
            false,
        ),
        Form::Frozen | Form::Cast(_) | Form::Lift(_) | Form::Lower => (operands[0].clone(), true),
        _ => {
            let value = if let Some(callee) = e.callee() {
                callee.value(operands, precision + 4)
            } else if let Some(table) = e.table() {
                let terms = table.known[..table.used].iter().rev();
                terms.fold(Float::new(precision + 16), |sum, c| sum * operands[0] + c)
            } else {
                Float::with_val(precision, f64::NAN)
            };
            (Float::with_val(precision, value), false)
        }
    }
}

/// `b` if it is `beyond` `a`, or `a` is NaN. MPFR's own `max` would round it to the bits of `a`.
fn chosen<'a>(a: &'a Float, b: &'a Float, beyond: Ordering) -> &'a Float {
    if a.is_nan() || b.partial_cmp(a) == Some(beyond) {
        b
    } else {
        a
    }
}

/// An operation at this precision, and whether the result is exact.
pub fn operate(op: Op, operands: &[&Float], precision: u32) -> (Float, bool) {
    macro_rules! rounded {
        ($value:expr) => {{
            let (value, direction) = Float::with_val_round(precision, $value, Round::Nearest);
            (value, direction == Ordering::Equal)
        }};
    }
    let operand = |i: usize| operands[i.min(operands.len() - 1)];
    let (a, b, c) = (operand(0), operand(1), operand(2));
    let guarded = precision + 16;
    let pi = || Float::with_val(guarded, Constant::Pi);
    let ln = |x: &Float| Float::with_val(guarded, x.ln_ref());
    let inexact = |value: Float| (Float::with_val(precision, &value), value.is_zero());
    // These take time that grows with the operand's exponent.
    let reduces = matches!(op, Op::Sin | Op::Cos | Op::Tan | Op::Rem | Op::RemEuclid);
    if reduces && a.get_exp().is_some_and(|exponent| exponent > 4000) {
        return (Float::with_val(precision, f64::NAN), false);
    }
    if let Some(value) = super::tiny::near_origin(op, operands, precision) {
        return (Float::with_val(precision, value), false);
    }
    match op {
        Op::Add => rounded!(a + b),
        Op::Sub => rounded!(a - b),
        Op::Mul => rounded!(a * b),
        Op::Div => rounded!(a / b),
        Op::Rem => rounded!(a % b),
        Op::RemEuclid => {
            let (rest, exact) = rounded!(a % b);
            if rest >= 0 {
                return (rest, exact);
            }
            let (shifted, also_exact) = rounded!(&rest + &*b.as_abs());
            (shifted, exact && also_exact)
        }
        Op::Neg => (-a.clone(), true),
        Op::Abs => (a.clone().abs(), true),
        Op::Recip => rounded!(a.recip_ref()),
        Op::Sqrt => rounded!(a.sqrt_ref()),
        Op::Cbrt => rounded!(a.cbrt_ref()),
        Op::Exp => rounded!(a.exp_ref()),
        Op::Exp2 => rounded!(a.exp2_ref()),
        Op::ExpM1 => rounded!(a.exp_m1_ref()),
        Op::Ln => rounded!(a.ln_ref()),
        Op::Log2 => rounded!(a.log2_ref()),
        Op::Log10 => rounded!(a.log10_ref()),
        Op::Log => inexact(ln(a) / ln(b)),
        Op::Ln1p => rounded!(a.ln_1p_ref()),
        Op::Sin => rounded!(a.sin_ref()),
        Op::Cos => rounded!(a.cos_ref()),
        Op::Tan => rounded!(a.tan_ref()),
        Op::Asin => rounded!(a.asin_ref()),
        Op::Acos => rounded!(a.acos_ref()),
        Op::Atan => rounded!(a.atan_ref()),
        Op::Atan2 => rounded!(a.atan2_ref(b)),
        Op::Sinh => rounded!(a.sinh_ref()),
        Op::Cosh => rounded!(a.cosh_ref()),
        Op::Tanh => rounded!(a.tanh_ref()),
        Op::Asinh => rounded!(a.asinh_ref()),
        Op::Acosh => rounded!(a.acosh_ref()),
        Op::Atanh => rounded!(a.atanh_ref()),
        Op::Powi | Op::Powf => rounded!(a.pow(b)),
        Op::Hypot => rounded!(a.hypot_ref(b)),
        Op::MulAdd => rounded!(a.mul_add_ref(b, c)),
        Op::Min => (chosen(a, b, Ordering::Less).clone(), true),
        Op::Max => (chosen(a, b, Ordering::Greater).clone(), true),
        Op::Clamp => (
            chosen(chosen(a, b, Ordering::Greater), c, Ordering::Less).clone(),
            true,
        ),
        Op::Floor => rounded!(a.floor_ref()),
        Op::Ceil => rounded!(a.ceil_ref()),
        Op::Round => rounded!(a.round_ref()),
        Op::RoundTiesEven => rounded!(a.round_even_ref()),
        Op::Trunc => rounded!(a.trunc_ref()),
        Op::Fract => rounded!(a.fract_ref()),
        Op::Signum => rounded!(a.signum_ref()),
        Op::Copysign => (a.clone().copysign(b), true),
        Op::ToDegrees => inexact(180 / pi() * a),
        Op::ToRadians => inexact(pi() / 180 * a),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operator_agrees_with_f64_in_value_and_slope() {
        let mut rng = fastrand::Rng::with_seed(1);
        for &op in Op::ALL {
            for _ in 0..40 {
                let mut x = [0; 3].map(|_| rng.f64() * 4.0 - 1.5);
                x[2] += 4.0;
                if op == Op::Powi {
                    x[1] = x[1].round();
                }
                let at = |x: [f64; 3]| {
                    let exact = x.map(|v| Float::with_val(53, v));
                    operate(op, &exact.each_ref()[..op.arity()], 200).0
                };
                let (got, truth) = (op.apply(x), at(x));
                if !got.is_finite() {
                    assert!(!truth.is_finite(), "{op:?} {x:?}");
                    continue;
                }
                assert!(
                    (got - truth.to_f64()).abs() <= 1e-13 * got.abs(),
                    "{op:?} {x:?}"
                );
                let step = 2f64.powi(-40);
                let slope = (at([x[0] + step, x[1], x[2]]) - truth).to_f64() / step;
                let claimed = op.partials(x, got)[0];
                assert!(
                    (slope - claimed).abs() <= 1e-3 * claimed.abs() + 1e-9,
                    "{op:?} {x:?}"
                );
            }
        }
    }
}
