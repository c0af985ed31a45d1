//! Sample points, and an evaluator for formulas.

use ofp_core::catalogue::{Entry, Formula, parse};
use ofp_core::model::Op;
use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

/// Enough to hold any sum of two f64s that the tests use.
const EXACT: u32 = 1200;

pub fn exact(x: f64) -> Float {
    Float::with_val(EXACT, x)
}

/// Whether `a` is within `2^-bits` of `b`, relatively.
pub fn agree(a: &Float, b: &Float, bits: u32) -> bool {
    let gap = Float::with_val(64, a - b).abs();
    a == b || b.is_finite() && gap << bits <= *b.as_abs()
}

/// Choices for the arguments before the last.
pub fn parameters(entry: &Entry) -> &'static [&'static [f64]] {
    match entry.arity {
        1 => &[&[]],
        2 => &[&[2.0], &[0.3], &[-3.0], &[-1.25]],
        3 => &[&[0.5, 2.0], &[0.0, 1.0], &[1.0, 1.0]],
        _ => &[&[0.5, 2.0, 3.0], &[0.0, 1.0, 1.0]],
    }
}

pub fn arguments(parameters: &[f64], x: &Float) -> Vec<Float> {
    parameters
        .iter()
        .map(|&a| exact(a))
        .chain([x.clone()])
        .collect()
}

/// Fails with every complaint at once.
pub fn assert_none(complaints: &[String]) {
    assert!(
        complaints.is_empty(),
        "{} faults:\n{}",
        complaints.len(),
        complaints.join("\n")
    );
}

/// A formula's value, given the entry's arguments and `t`.
pub fn evaluate(text: &str, arguments: &[Float], t: &Float, precision: u32) -> Float {
    let formula = parse(text).unwrap_or_else(|error| panic!("`{text}`: {error}"));
    let name = |name: &str| match name {
        "x" => arguments[arguments.len() - 1].clone(),
        "t" => t.clone(),
        _ => arguments[..arguments.len() - 1]["abc".find(name).expect("a known name")].clone(),
    };
    walk(&formula, &name, precision)
}

fn walk(formula: &Formula, name: &impl Fn(&str) -> Float, precision: u32) -> Float {
    let all = |operands: &[Formula]| -> Vec<_> {
        operands.iter().map(|f| walk(f, name, precision)).collect()
    };
    match formula {
        Formula::Number(x) => Float::with_val(precision, x),
        Formula::Pi => Float::with_val(precision, Constant::Pi),
        Formula::Name(variable) => Float::with_val(precision, name(variable)),
        Formula::Special(entry, operands) => (entry.value)(&all(operands), precision),
        Formula::Op(op, operands) => {
            let v = all(operands);
            let a = v[0].clone();
            match op {
                Op::Add => a + &v[1],
                Op::Sub => a - &v[1],
                Op::Mul => a * &v[1],
                Op::Div => a / &v[1],
                Op::Powi | Op::Powf => a.pow(&v[1]),
                Op::Neg => -a,
                Op::Abs => a.abs(),
                Op::Signum => a.signum(),
                Op::Sqrt => a.sqrt(),
                Op::Exp => a.exp(),
                Op::Exp2 => a.exp2(),
                Op::ExpM1 => a.exp_m1(),
                Op::Ln => a.ln(),
                Op::Ln1p => a.ln_1p(),
                Op::Log2 => a.log2(),
                Op::Log10 => a.log10(),
                Op::Sin => a.sin(),
                Op::Cos => a.cos(),
                Op::Tan => a.tan(),
                Op::Atan => a.atan(),
                Op::Sinh => a.sinh(),
                Op::Cosh => a.cosh(),
                Op::Tanh => a.tanh(),
                Op::Atanh => a.atanh(),
                _ => panic!("add {op:?} to the tests' evaluator"),
            }
        }
    }
}
