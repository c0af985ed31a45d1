//! The real branches of Lambert's W.

use std::f64::consts::LN_2;

use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        lambert_w0(x): "the solution w ≥ -1 of w exp(w) = x",
        value: lambert(x, false),
        limits: [f64::NAN, f64::INFINITY],
        taylor: |n| series(x, false, n),
        singular: |n| at_branch_point(x, false, n),
        derivative: "exp(-lambert_w0(x)) / (1 + lambert_w0(x))",
        identities: ["x * exp(-lambert_w0(x))", "ln(x / lambert_w0(x))"],
    },
    entry! {
        lambert_wm1(x): "the solution w ≤ -1 of w exp(w) = x, for x < 0",
        value: lambert(x, true),
        taylor: |n| series(x, true, n),
        singular: |n| at_branch_point(x, true, n),
        derivative: "lambert_wm1(x) / (x * (1 + lambert_wm1(x)))",
        identities: ["x * exp(-lambert_wm1(x))", "ln(x / lambert_wm1(x))"],
    },
];

/// `e x + 1`, which is zero at the branch point.
fn height(x: &Ball) -> Ball {
    ball(1).exp() * x + 1
}

fn guess(x: &Ball, lower: bool) -> Ball {
    let (rough, logarithm) = (x.to_f64(), x.size * LN_2);
    let near_branch = |p: Ball| (&p - p.square() / 3 - 1).widen(p.error + 8.0);
    let start = if rough < -0.2 {
        let p = (height(x) * 2).sqrt().negate_if(lower);
        if p.size < -8.0 || p.is_vague() {
            return if p.is_vague() { p } else { near_branch(p) };
        }
        near_branch(p).to_f64()
    } else if lower || logarithm > 1.0 {
        logarithm - logarithm.abs().ln()
    } else if x.size < -24.0 {
        return x - x.square();
    } else {
        rough.ln_1p()
    };
    ball((0..6).fold(start, |w, _| {
        w * (1.0 + logarithm - w.abs().ln()) / (1.0 + w)
    }))
}

/// Halley's method on `w - x exp(-w)`.
fn lambert(x: &Ball, lower: bool) -> Ball {
    if x.is(0) || lower && *x > 0 {
        return ball(if !lower {
            0.0
        } else if x.is(0) {
            f64::NEG_INFINITY
        } else {
            f64::NAN
        });
    }
    let mut w = guess(x, lower);
    for _ in 0..12 {
        if w.is_vague() || w.mid.is_nan() {
            return w;
        }
        let start = w.centre();
        let image = (-&start).exp() * x;
        let (residual, slope) = (&start - &image, &image + 1);
        let step = &residual / (&slope + &residual * image / &slope / 2);
        let truncation = 3.0 * step.bound() - 2.0 * slope.size.min(0.0) + 1.0;
        w = start - step;
        if truncation < w.error {
            return w.widen(truncation);
        }
    }
    Ball::unknown()
}

/// Whether `x` is -1/e to the precision it has, and at least to about that of an f64.
fn is_branch_point(x: &Ball, bits: u32) -> bool {
    x.mid.is_finite() && height(x).size < 4.0 - f64::from(bits.max(53))
}

/// From `(1 + w) w' = v` and `v' = -v w'`, where `v = exp(-w)`.
fn series(x: &Ball, lower: bool, n: usize) -> Option<Series> {
    if is_branch_point(x, x.mid.prec()) {
        return None;
    }
    let w = lambert(x, lower);
    let (mut v, mut slopes, lead) = (vec![(-&w).exp()], Vec::new(), &w + 1);
    Some(Series::build(n, |k, c| {
        if k == 0 {
            return w.clone();
        }
        slopes.push((&v[k - 1] - Series::convolve(&c[1..], &slopes)) / &lead);
        v.push(-Series::convolve(&v, &slopes) / k);
        &slopes[k - 1] / k
    }))
}

/// In `p = ±sqrt(2 e t)`, the square `s` of `v = 1 + w` has `(1 - p² / 2) s' = 2 p (1 - v)`.
fn at_branch_point(x: &Ball, lower: bool, n: usize) -> Expansion {
    if !is_branch_point(x, 53) {
        return None;
    }
    let mut s = vec![ball(0), ball(0), ball(1)];
    let v = Series::build(2 * n, |k, v| {
        if k < 2 {
            return ball(k);
        }
        s.push((&s[k - 1] * (k - 1) / 2 - &v[k - 1] * 2) / (k + 1));
        (&s[k + 1] - Series::convolve(&v[2..], &v[2..])) / 2
    });
    let w = v
        .starting(ball(-1))
        .stretch(&(ball(1).exp() * 2).sqrt().negate_if(lower));
    let half = |parity: usize| Series::build(n, |k, _| w[2 * k + parity].clone());
    Some(vec![piece("1", 0, half(0)), piece("sqrt(t)", 0, half(1))])
}
