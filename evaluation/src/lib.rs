//! The examples' functions in three versions: as written, as patched, and in MPFR.
//!
//! True values come from each function's source at a fixed high precision, not from the engine's
//! oracle.

use std::f64::consts::E;

use ofp_core::catalogue::{Formula, parse};
use ofp_core::model::Op;
use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

/// The paper's elementary functions.
pub const ELEMENTARY: &[Case] = elementary::CASES;
/// The paper's functions with library calls.
#[cfg(feature = "gsl")]
pub const SPECIAL: &[Case] = special::CASES;
/// The paper's real bugs.
#[cfg(feature = "gsl")]
pub const BUGS: &[Case] = bugs::CASES;

/// One function of the examples.
pub struct Case {
    /// Its name.
    pub name: &'static str,
    body: &'static str,
    /// Each argument's name and range.
    pub domain: &'static [(&'static str, f64, f64)],
    /// The function with no patch.
    pub original: fn(&[f64]) -> f64,
    /// The function with its committed patch.
    pub patched: fn(&[f64]) -> f64,
}

impl Case {
    /// Where a function of one argument is at its worst: the middle of the paper's range.
    pub fn centre(&self) -> f64 {
        match self.domain[0] {
            (_, low, _) if low < 0.1 => 0.0,
            (_, low, high) if (low..high).contains(&E) => E,
            (_, low, high) => low.midpoint(high),
        }
    }

    /// Seeded inputs in the domain, at the distances from the centre that `distance` makes of
    /// numbers between 0 and 1.
    pub fn around_centre(&self, count: usize, distance: impl Fn(f64) -> f64) -> Vec<f64> {
        let (mut rng, is_one_sided) = (
            fastrand::Rng::with_seed(1),
            self.domain[0].1 > self.centre(),
        );
        let mut draw = || {
            distance(rng.f64())
                * if is_one_sided || rng.bool() {
                    1.0
                } else {
                    -1.0
                }
        };
        (0..count).map(|_| self.centre() + draw()).collect()
    }

    /// The function in MPFR.
    pub fn precise(&self) -> Precise {
        let statement = |text: &'static str| {
            let (name, formula) = text.split_once('=').unwrap_or(("", text));
            (
                name.trim().trim_start_matches("let "),
                parse(formula).expect("the examples are plain formulas"),
            )
        };
        Precise {
            arguments: self.domain.iter().map(|range| range.0).collect(),
            statements: self.body.split(';').map(statement).collect(),
        }
    }
}

/// A function's source, ready to be evaluated in MPFR.
pub struct Precise {
    arguments: Vec<&'static str>,
    statements: Vec<(&'static str, Formula)>,
}

impl Precise {
    /// The value at `point`, with every operation rounded to `bits`.
    pub fn at(&self, point: &[f64], bits: u32) -> Float {
        let inputs = point.iter().map(|&x| Float::with_val(bits, x));
        let mut values: Vec<(&str, Float)> = self.arguments.iter().copied().zip(inputs).collect();
        for (name, formula) in &self.statements {
            values.push((name, evaluate(formula, &values, bits)));
        }
        values.pop().expect("a function has a result").1
    }
}

fn evaluate(formula: &Formula, values: &[(&str, Float)], bits: u32) -> Float {
    let part = |formula: &Formula| evaluate(formula, values, bits);
    match formula {
        Formula::Number(x) => Float::with_val(bits, *x),
        Formula::Pi => Float::with_val(bits, Constant::Pi),
        Formula::Name(name) => values
            .iter()
            .find(|value| value.0 == name)
            .expect("it compiled")
            .1
            .clone(),
        Formula::Special(entry, parts) => {
            (entry.value)(&parts.iter().map(part).collect::<Vec<_>>(), bits)
        }
        Formula::Op(op, parts) => {
            let (a, b) = (part(&parts[0]), || part(&parts[1]));
            match op {
                Op::Add => a + b(),
                Op::Sub => a - b(),
                Op::Mul => a * b(),
                Op::Div => a / b(),
                Op::Powi | Op::Powf => a.pow(b()),
                Op::Neg => -a,
                Op::Sqrt => a.sqrt(),
                Op::Exp => a.exp(),
                Op::Ln => a.ln(),
                Op::Sin => a.sin(),
                Op::Cos => a.cos(),
                Op::Tan => a.tan(),
                Op::Acos => a.acos(),
                _ => panic!("add `{}` to the evaluation", op.spelling()),
            }
        }
    }
}

/// The absolute and the relative error of `got`; infinite if it is NaN.
pub fn errors(got: f64, truth: &Float) -> [f64; 2] {
    let gap = (truth.clone() - got).abs();
    let relative = gap.clone() / &*truth.as_abs();
    [gap, relative].map(|error| {
        if error.is_nan() {
            f64::INFINITY
        } else {
            error.to_f64()
        }
    })
}
