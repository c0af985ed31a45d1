//! Summation of infinite series.

use rug::Float;

use super::ball::{log_add, size_of};
use super::work::{precision, spend};
use super::{Ball, ball, bits, steps};

/// The numerator and denominator of coefficient `k` over coefficient `k - 1`, for `k >= 1`.
pub type Ratio = fn(i64) -> (i64, i64);

/// The error of `count` terms in `z`, the largest of size `peak`, from rounding and from `z`.
fn rounding_error(z: &Ball, count: usize, peak: f64, peak_after_first: f64) -> f64 {
    let growth = (count as f64 + 1.0).log2();
    let inherited = peak_after_first + z.error - z.bound();
    log_add(peak - bits() + 1.0, inherited) + 1.5 * growth
}

fn sum_ratios(z: &Ball, ratio: impl Fn(i64) -> (i64, i64), diverges: bool) -> Ball {
    if z.is(0) || z.mid.is_nan() {
        return z + 1;
    }
    let (bound, mut size, mut peak, mut count) = (z.bound(), 0.0, f64::NEG_INFINITY, 0);
    if bound == f64::INFINITY {
        return Ball::unknown();
    }
    // The sizes of the terms, known in f64, fix their number beforehand.
    loop {
        let (numerator, denominator) = ratio(count + 1);
        let step = bound + (numerator as f64 / denominator as f64).abs().log2();
        size += step;
        peak = peak.max(size);
        if size < peak.max(0.0) - bits() || (diverges && step > 0.0) {
            break;
        }
        if !spend(1, 1) {
            return Ball::nan();
        }
        count += 1;
    }
    // Horner's rule on a fraction, so that a run of terms shares one division.
    let short = Float::with_val(precision(), &z.mid);
    let (mut sum, mut below) = (Float::with_val(precision(), 1), 1_i64);
    for (numerator, denominator) in (1..=count).rev().map(ratio) {
        if below.checked_mul(denominator).is_none() {
            sum /= below;
            below = 1;
        }
        below *= denominator;
        sum *= &short;
        if numerator != 1 {
            sum *= numerator;
        }
        sum += below;
    }
    let error = rounding_error(z, count as usize, peak.max(0.0), peak);
    Ball::new(sum / below, error).widen(size + 2.0)
}

/// `1 + z r(1) + z² r(1) r(2) + ...`, whose terms must end up shrinking by a quarter or more.
pub fn hyper(z: &Ball, ratio: impl Fn(i64) -> (i64, i64)) -> Ball {
    sum_ratios(z, ratio, false)
}

/// As [`hyper`], for a divergent series, which stops at its smallest term.
pub fn asymptotic(z: &Ball, ratio: impl Fn(i64) -> (i64, i64)) -> Ball {
    sum_ratios(z, ratio, true)
}

/// `1 + t(1) + t(2) + ...`, where `next(t(k - 1), k)` is `t(k)`. Past index `regular` the terms
/// must shrink steadily; the sum stops where they are negligible or grow again.
pub fn converge(regular: f64, mut next: impl FnMut(Ball, i64) -> Ball) -> Ball {
    let (mut sum, mut term) = (ball(1), ball(1));
    for k in steps(1..) {
        let before = term.bound();
        term = next(term, k);
        let step = term.bound() - before;
        let negligible = term.bound() < sum.error.max(sum.size - bits());
        if term.is(0) || !term.mid.is_finite() {
            return sum + term;
        }
        if k as f64 > regular && (negligible || step >= 0.0) {
            return sum.widen(term.bound() - step.max(-1.0).abs().max(1e-6).log2() + 1.0);
        }
        sum = sum + &term;
    }
    Ball::nan()
}

/// `c[0] + c[1] z + ...` for tabulated coefficients; the last one used counts as error.
pub fn power_sum(coefficients: &[Ball], z: &Ball) -> Ball {
    let first = &coefficients[0];
    if z.is(0) {
        return first.clone();
    }
    let bound = z.bound();
    let size = |k: usize| coefficients[k].size + bound * k as f64;
    let last = coefficients.len() - 1;
    let count = (1..last)
        .find(|&k| size(k) < first.size - bits())
        .unwrap_or(last);
    if !spend(0, count as i64) {
        return Ball::nan();
    }
    let short = Float::with_val(precision(), &z.mid);
    let mut sum = Float::new(precision());
    for coefficient in coefficients[..count].iter().rev() {
        sum *= &short;
        sum += &coefficient.mid;
    }
    let peak = (1..=count).map(size).fold(f64::NEG_INFINITY, f64::max);
    let error = rounding_error(z, count, peak.max(size_of(&sum)).max(first.size), peak);
    Ball::new(sum, error).widen(size(count) + 1.0)
}

/// Weights `w` with `a(0) - a(1) + a(2) - ... = Σ w[k] a(k)` to within `2^-bits` of `a(0)`, for
/// the moments `a` of a positive measure on [0, 1] (Cohen, Rodriguez Villegas and Zagier).
pub fn alternating_weights() -> Vec<Ball> {
    let n = (bits() / 2.54) as i64 + 2;
    let mut term = ball(1);
    let mut partial_sums = vec![ball(1)];
    for k in steps(0..n) {
        term = term * (2 * (n + k) * (n - k)) / ((2 * k + 1) * (k + 1));
        partial_sums.push(&partial_sums[k as usize] + &term);
    }
    let scale = partial_sums.pop().map_or_else(Ball::nan, |total| 1 / total);
    let weight = |(k, sum): (usize, Ball)| (-(sum * &scale) + 1).negate_if(k % 2 == 1);
    partial_sums.into_iter().enumerate().map(weight).collect()
}
