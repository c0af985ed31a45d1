//! The inverses of the error function and of the normal distribution.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2};

use super::error::{erf, erfc, slope};
use crate::catalogue::{Entry, numerics::*};

const INF: f64 = f64::INFINITY;

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        erf_inv(x): "the inverse of erf",
        value: erf_inv(x),
        taylor: |n| series(erf_inv(x), n),
        derivative: "sqrt(pi) / 2 * exp(erf_inv(x) * erf_inv(x))",
        identities: [
            "erfc_inv(1 - x)",
            "-erfc_inv(1 + x)",
            "-erf_inv(-x)",
            "normal_ppf((1 + x) / 2) / sqrt(2)",
        ],
    },
    entry! {
        erfc_inv(x): "the inverse of erfc",
        value: erfc_inv(x),
        taylor: |n| series(erfc_inv(x), n).reflect(),
        derivative: "-sqrt(pi) / 2 * exp(erfc_inv(x) * erfc_inv(x))",
        identities: ["-erfc_inv(2 - x)", "erf_inv(1 - x)", "-normal_ppf(x / 2) / sqrt(2)"],
    },
    entry! {
        normal_ppf(x): "the standard normal quantile, the inverse of normal_cdf",
        value: -erfc_inv(&twice(x)) * ball(2).sqrt(),
        taylor: |n| series(-erfc_inv(&twice(x)), n).stretch(&ball(2)) * ball(2).sqrt(),
        derivative: "1 / normal_pdf(normal_ppf(x))",
        identities: [
            "-normal_ppf(1 - x)", "-normal_isf(x)", "normal_isf(1 - x)",
            "-sqrt(2) * erfc_inv(2 * x)", "sqrt(2) * erf_inv(2 * x - 1)",
        ],
    },
    entry! {
        normal_isf(x): "the inverse of normal_sf",
        value: erfc_inv(&twice(x)) * ball(2).sqrt(),
        taylor: |n| series(erfc_inv(&twice(x)), n).stretch(&ball(-2)) * ball(2).sqrt(),
        derivative: "-1 / normal_pdf(normal_isf(x))",
        identities: [
            "-normal_isf(1 - x)", "-normal_ppf(x)", "normal_ppf(1 - x)",
            "sqrt(2) * erfc_inv(2 * x)", "sqrt(2) * erf_inv(1 - 2 * x)",
        ],
    },
];

/// Doubles an exact argument without rounding it.
fn twice(x: &Ball) -> Ball {
    ball(x.mid.clone() << 1u32)
}

fn erf_inv(y: &Ball) -> Ball {
    if y.size < -1.0 {
        solve(y, false)
    } else {
        erfc_inv(&(1 - y.abs())).negate_if(*y < 0)
    }
}

fn erfc_inv(q: &Ball) -> Ball {
    match q.to_f64() {
        _ if *q < 0 || *q > 2 => Ball::nan(),
        _ if q.is(0) => ball(INF),
        ..=0.5 => solve(q, true),
        ..=1.5 => solve(&(1 - q), false),
        _ if q.mid.is_nan() => Ball::nan(),
        _ => -erfc_inv(&(2 - q)),
    }
}

/// Solves `erfc(x) = y` in the tail, or else `erf(x) = y`, by steps of the fifth order.
fn solve(y: &Ball, tail: bool) -> Ball {
    let start = if !tail && y.size * 4.0 < -bits() {
        ball(0)
    } else if bits() > 230.0 {
        with_bits(bits() / 5.0 + 32.0, || solve(y, tail)).centre()
    } else {
        ball(if tail {
            tail_guess(y.size * LN_2)
        } else {
            central_guess(y.to_f64())
        })
    };
    let residual = if tail {
        erfc(&start) - y
    } else {
        y - erf(&start)
    };
    let square = start.square();
    let u = residual * square.exp() / slope();
    let truncation = 5.0 * u.bound() + 4.0 * start.size.max(0.0) + 3.0;
    let fourth = (&square * 12 + 7) * &start / 6;
    let third = (square * 4 + 1) / 3;
    ((((fourth * &u + third) * &u + &start) * &u + 1) * u + start).widen(truncation)
}

fn central_guess(y: f64) -> f64 {
    (0..5).fold(y / FRAC_2_SQRT_PI, |x, _| {
        x - (libm::erf(x) - y) * (x * x).exp() / FRAC_2_SQRT_PI
    })
}

/// Newton's method on `ln erfc(x) = logarithm`.
fn tail_guess(logarithm: f64) -> f64 {
    (0..7).fold((-logarithm).sqrt(), |x, _| {
        let scaled = if x < 25.0 {
            libm::erfc(x) * (x * x).exp()
        } else {
            let sum = (1..8)
                .rev()
                .fold(1.0, |sum, k| 1.0 - sum * (f64::from(k) - 0.5) / (x * x));
            sum * FRAC_2_SQRT_PI / (2.0 * x)
        };
        x + (scaled.ln() - x * x - logarithm) * scaled / FRAC_2_SQRT_PI
    })
}

/// The series of `erf_inv` where its value is `y`. Its reciprocal slope `v` has `v' = -2y`.
fn series(y: Ball, n: usize) -> Series {
    let mut v = vec![(-y.square()).exp() * slope()];
    let mut slopes = vec![1 / &v[0]];
    Series::build(n, |k, c| {
        if k == 0 {
            return y.clone();
        }
        v.push(&c[k - 1] * -2 / k);
        slopes.push(-Series::convolve(&v[1..], &slopes) / &v[0]);
        &slopes[k - 1] / k
    })
}
