//! Riemann's zeta function.

use super::gamma::gamma;
use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[entry! {
    zeta(x): "Riemann's zeta function",
    value: zeta(x),
    limits: [f64::NAN, 1],
    taylor: |n| (!x.is(1)).then(|| eta(x, n).over(&eta_over_zeta(x, n)).starting(zeta(x))),
    singular: |n| match x.is(1) {
        true => Some(vec![piece("1", -1, eta(x, n).over(&eta_over_zeta(x, n).skip(1)))]),
        false => {
            x.is(f64::INFINITY).then(|| vec![limit(n, 1), piece("exp2(-x)", 0, Series::of(n, [1]))])
        }
    },
    identities: ["powf(2 * pi, x) / pi * sin(pi * x / 2) * gamma(1 - x) * zeta(1 - x)"],
}];

fn zeta(s: &Ball) -> Ball {
    if s.is(1) {
        ball(f64::INFINITY)
    } else if s.size < -bits() / 2.0 {
        (-((pi() * 2).ln() * s + 1) / 2).widen(2.0 * s.size + 1.0)
    } else if *s < -1 {
        let sine = ball(s.mid.clone() >> 1u32).sin_cos_pi().0;
        if sine.is(0) {
            return sine;
        }
        let mirror = 1 - s;
        gamma(&mirror) * zeta(&mirror) * (pi() * 2).pow(s) / pi() * sine
    } else if *s > bits() / 4.0 {
        let count = (bits() / s.to_f64()).exp2() as usize + 1;
        let sum = inverse_powers(s, count)
            .into_iter()
            .fold(ball(0), |sum, power| sum + power);
        sum.widen(1.0 - bits())
    } else {
        &eta(s, 1)[0] / &eta_over_zeta(s, 1)[0]
    }
}

/// `k^-s` for `k` from 1 to `count`. Only primes need an exponential.
fn inverse_powers(s: &Ball, count: usize) -> Vec<Ball> {
    let power = |i: usize, powers: &[Ball]| {
        let k = i + 1;
        match (2..=k.isqrt()).find(|&factor| k.is_multiple_of(factor)) {
            Some(factor) => &powers[factor - 1] * &powers[k / factor - 1],
            None => ball(k).pow(&-s),
        }
    };
    Series::build(count, power).0
}

/// The series of `1 - 2^-s + 3^-s - ...`.
fn eta(s: &Ball, n: usize) -> Series {
    let weights = alternating_weights();
    let mut sum = Series::of(n, [0]);
    for (i, (power, weight)) in steps(
        inverse_powers(s, weights.len())
            .into_iter()
            .zip(&weights)
            .enumerate(),
    ) {
        let rate = if n > 1 { -ball(i + 1).ln() } else { ball(0) };
        sum = sum
            + Series::build(n, |k, c| {
                c.last()
                    .map_or_else(|| &power * weight, |last| last * &rate / k)
            });
    }
    // Left of 0 the terms are not moments, and the acceleration loses a power of their number.
    let loss = 2.0 * (1.0 - s.to_f64()).max(0.0) * (weights.len() as f64).log2();
    sum.map(|_, c| c.widen(loss - bits()))
}

/// The series of `1 - 2^(1 - s)`.
fn eta_over_zeta(s: &Ball, n: usize) -> Series {
    let exponent = (1 - s) * ln_2();
    (Series::exponential(n, -1).stretch(&ln_2()) * -exponent.exp()).starting(-exponent.exp_m1())
}
