//! The dilogarithm.

use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[entry! {
    dilog(x): "the dilogarithm, the sum of x^k / k²; its real part for x > 1",
    value: dilog(x),
    limits: [f64::NEG_INFINITY, f64::NEG_INFINITY],
    taylor: |n| (!x.is(1)).then(|| {
        let logarithm = Series::logarithm(n, &(x - 1));
        let logarithm = if x.size < -1.0 { logarithm.starting((-x).ln_1p()) } else { logarithm };
        (-logarithm).over_linear(x).integral(dilog(x))
    }),
    singular: |n| expansion(x, n),
    derivative: "-ln(abs(1 - x)) / x",
    identities: [
        "pi * pi / 6 - ln(abs(x)) * ln(abs(1 - x)) - dilog(1 - x)",
        "dilog(x * x) / 2 - dilog(-x)",
        "-dilog(x / (x - 1)) - powi(ln_1p(-x), 2) / 2",
    ],
}];

const TERMS: Ratio = |k| (k * k, (k + 1) * (k + 1));

/// `dilog(x) + dilog(1 / x) + ln² |x| / 2`.
fn inversion_constant(x: &Ball) -> Ball {
    pi().square() / if *x > 0 { 3 } else { -6 }
}

fn dilog(x: &Ball) -> Ball {
    match x.to_f64() {
        _ if x.is(1) => pi().square() / 6,
        -0.5..=0.5 => hyper(x, TERMS) * x,
        -1.0..0.0 => -dilog(&(x / (x - 1))) - (-x).ln_1p().square() / 2,
        0.5..=2.0 => {
            let rest = 1 - x;
            pi().square() / 6 - (-&rest).ln_1p() * rest.abs().ln() - dilog(&rest)
        }
        _ if x.mid.is_nan() => Ball::nan(),
        _ => inversion_constant(x) - x.abs().ln().square() / 2 - dilog(&(1 / x)),
    }
}

fn expansion(x: &Ball, n: usize) -> Expansion {
    let negated = -Series::hyper(n, TERMS).spread(1, 1);
    if x.is(1) {
        let plain = negated.reflect().starting(dilog(x));
        return Some(vec![
            piece("1", 0, plain),
            piece("ln(abs(t))", 0, -Series::logarithm(n, x)),
        ]);
    }
    x.mid.is_infinite().then(|| {
        let square = piece("ln(abs(x)) * ln(abs(x))", 0, Series::of(n, [-0.5]));
        vec![
            square,
            piece("1", 0, negated.starting(inversion_constant(x))),
        ]
    })
}
