//! Legendre functions of the second kind, on both sides of ±1.

use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        legendre_q0(x): "Legendre's Q0: ln(abs((1 + x) / (1 - x))) / 2",
        value: q0(x),
        limits: [0, 0],
        taylor: |n| q0_series(x, n),
        singular: |n| match at_unit(x, n) {
            Some([logarithmic, plain]) => {
                Some(vec![piece(LOG, 0, logarithmic), piece("1", 0, plain)])
            }
            None => mirrored(x, true, || vec![piece("1", 1, Series::hyper(n, ATANH).spread(2, 0))]),
        },
        derivative: "1 / ((1 - x) * (1 + x))",
        identities: ["atanh(x)", "atanh(1 / x)", "ln(abs((1 + x) / (1 - x))) / 2"],
    },
    entry! {
        legendre_q1(x): "Legendre's Q1: x legendre_q0(x) - 1",
        value: q1(x),
        limits: [0, 0],
        taylor: |n| q0_series(x, n).map(|series| series.times_linear(x).starting(q1(x))),
        singular: |n| match at_unit(x, n).map(|parts| parts.map(|part| part.times_linear(x))) {
            Some([logarithmic, plain]) => {
                Some(vec![piece(LOG, 0, logarithmic), piece("1", 0, plain - Series::of(n, [1]))])
            }
            None => {
                mirrored(x, false, || vec![piece("1", 2, Series::hyper(n, ATANH).skip(1).spread(2, 0))])
            }
        },
        derivative: "legendre_q0(x) + x / ((1 - x) * (1 + x))",
        identities: ["x * atanh(x) - 1", "x * atanh(1 / x) - 1", "x * legendre_q0(x) - 1"],
    },
];

const LOG: &str = "ln(abs(t))";
const ATANH: Ratio = |k| (2 * k - 1, 2 * k + 1);

fn q0(x: &Ball) -> Ball {
    if x.size < -4.0 {
        return hyper(&x.square(), ATANH) * x;
    }
    let size = x.abs();
    let twice_smaller = if size < 1 { &size * 2 } else { ball(2) };
    ((twice_smaller / (size - 1).abs()).ln_1p() / 2).negate_if(*x < 0)
}

fn q1(x: &Ball) -> Ball {
    if x.size < 4.0 {
        return q0(x) * x - 1;
    }
    let z = 1 / x.square();
    hyper(&z, |k| ATANH(k + 1)) * z / 3
}

fn q0_series(x: &Ball, n: usize) -> Option<Series> {
    (!x.abs().is(1)).then(|| {
        let (lead, slope) = ((1 - x) * (1 + x), x * 2);
        let derivative = Series::build(n, |k, c| match k {
            0 => 1 / &lead,
            1 => &c[0] * &slope / &lead,
            _ => (&c[k - 1] * &slope + &c[k - 2]) / &lead,
        });
        derivative.integral(q0(x))
    })
}

/// The series that multiply `ln |t|` and 1 in Q0, if `x` is ±1.
fn at_unit(x: &Ball, n: usize) -> Option<[Series; 2]> {
    x.abs().is(1).then(|| {
        [
            Series::of(n, [x / -2]),
            Series::logarithm(n, &(x * 2)) * (x / 2),
        ]
    })
}
