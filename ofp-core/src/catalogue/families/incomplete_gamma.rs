//! The regularised incomplete gamma functions, and the continued fraction that others share.

use super::gamma::{lgamma, rgamma};
use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        gamma_p(a, x): "the regularised lower incomplete gamma function, for a > 0",
        value: regularised(a, x, false),
        limits: [f64::NAN, 1],
        taylor: |n| density(a, x, n).map(|density| density.integral(regularised(a, x, false))),
        singular: |n| expansion(a, x, false, n),
        derivative: "powf(x, a - 1) * exp(-x) * rgamma(a)",
        identities: [
            "1 - gamma_q(a, x)",
            "gamma_p(a + 1, x) + powf(x, a) * exp(-x) * rgamma(a + 1)",
        ],
    },
    entry! {
        gamma_q(a, x): "the regularised upper incomplete gamma function, for a > 0",
        value: regularised(a, x, true),
        limits: [f64::NAN, 0],
        taylor: |n| density(a, x, n).map(|density| (-density).integral(regularised(a, x, true))),
        singular: |n| expansion(a, x, true, n),
        derivative: "-powf(x, a - 1) * exp(-x) * rgamma(a)",
        identities: [
            "1 - gamma_p(a, x)",
            "gamma_q(a + 1, x) - powf(x, a) * exp(-x) * rgamma(a + 1)",
        ],
    },
];

/// Whether [`upper_fraction`] is faster at `x` than a power series.
pub fn fraction_converges(x: &Ball) -> bool {
    *x > bits() / 5.0
}

/// `exp(x) x^-a Γ(a, x)` by Legendre's continued fraction, for `x > a`.
pub fn upper_fraction(a: &Ball, x: &Ball) -> Ball {
    let gap = x - a;
    // Steed's recurrence in f64 gives the size of each correction, and so the depth.
    let (order, offset) = (a.to_f64().min(1e150), gap.to_f64().min(1e150));
    let (mut quotient, mut correction) = (1.0 / (offset + 1.0), 0.0);
    let deep_enough = |&k: &i64| {
        let k = k as f64;
        let distance = (k - order).abs().max(1e-15 * k).copysign(k - order);
        let next = 1.0 / (offset + 2.0 * k + 1.0 - k * distance * quotient);
        correction += (k * distance * quotient * next).abs().log2();
        quotient = next;
        correction < -bits() || correction.is_nan()
    };
    let depth = steps(1..).find(deep_enough).unwrap_or(0);
    let mut tail = ball(0);
    for k in steps((1..=depth).rev()) {
        tail = (a - k) * k / (tail + &gap + (2 * k + 1));
    }
    let result = 1 / (tail + gap + 1);
    let truncation = result.size - bits() + 4.0;
    result.widen(truncation)
}

/// `x^a exp(-x) / Γ(a + 1)`.
fn prefactor(a: &Ball, x: &Ball) -> Ball {
    guarded(a.size, || (x.ln() * a - x - lgamma(&(a + 1))).exp())
}

fn regularised(a: &Ball, x: &Ball, upper: bool) -> Ball {
    if *a <= 0 || *x < 0 {
        return Ball::nan();
    }
    if x.is(0) {
        return ball(i32::from(upper));
    }
    let complement_if = |condition: bool, y: Ball| if condition { 1 - y } else { y };
    if fraction_converges(x) && x.mid > a.mid {
        return complement_if(!upper, upper_fraction(a, x) * prefactor(a, x) * a);
    }
    let past_peak = (x - a).to_f64().max(0.0);
    guarded(
        if upper {
            1.45 * past_peak - a.size.min(0.0)
        } else {
            0.0
        },
        || {
            let sum = converge(past_peak + 1.0, |term, k| term * x / (a + k));
            complement_if(upper, sum * prefactor(a, x))
        },
    )
}

/// The series of the derivative of `gamma_p`.
fn density(a: &Ball, x: &Ball, n: usize) -> Option<Series> {
    if x.is(0) {
        let order = a.small_integer().filter(|&order| order > 0)?;
        return Some(Series::exponential(n, -1).spread(1, order as usize - 1) * rgamma(a));
    }
    let excess = a - 1 - x;
    Some(Series::build(n, |k, c| match k {
        0 => prefactor(a, x) * a / x,
        1 => &c[0] * &excess / x,
        _ => ((&excess - (k - 1)) * &c[k - 1] - &c[k - 2]) / x / k,
    }))
}

fn expansion(a: &Ball, x: &Ball, upper: bool, n: usize) -> Expansion {
    let (factor, series, direct) = if *a <= 0 {
        return None;
    } else if x.is(0) {
        (
            "powf(t, a)",
            Series::exponential(n, -1).map(|k, c| c / (a + k)),
            !upper,
        )
    } else if x.is(f64::INFINITY) {
        let falling = Series::build(n, |k, c| c.last().map_or(ball(1), |last| last * (a - k)));
        ("powf(x, a - 1) * exp(-x)", falling, upper)
    } else {
        return None;
    };
    Some(vec![
        limit(n, i32::from(!direct)),
        piece(factor, 0, series * rgamma(a).negate_if(!direct)),
    ])
}
