//! The power series under the elementary functions, summed to about 31 digits.

use super::super::twofold::{exact_product, ordered_sum};
use super::{Precise, ROUNDING, Twofold};

/// Enough terms for `atanh` and `atan` up to 0.2, which converge slowest.
const TERMS: usize = 24;

/// Coefficients, from the constant term up. The first is the largest, and they fall steadily.
pub struct Series([Twofold; TERMS]);

/// `(exp(x) - 1 - x) / x²`, in `x`.
pub static EXPONENTIAL: Series = Series::of_factorials(2, 1);
/// `(x - sin(x)) / x³`, in `-x²`.
pub static SINE: Series = Series::of_factorials(3, 2);
/// `(1 - cos(x)) / x²`, in `-x²`.
pub static COSINE: Series = Series::of_factorials(2, 2);
/// `(atanh(x) - x) / x³`, in `x²`.
pub static AREA_TANGENT: Series = {
    let (mut terms, mut k) = ([Twofold::new(1.0); TERMS], 0);
    while k < TERMS {
        terms[k] = divided(terms[k], 2 * k + 3);
        k += 1;
    }
    Series(terms)
};

const fn divided(value: Twofold, by: usize) -> Twofold {
    let by = by as f64;
    let first = value.high / by;
    let back = exact_product(first, by);
    ordered_sum(first, (value.high - back.high - back.low + value.low) / by)
}

impl Series {
    /// The reciprocals of the factorials of `first`, `first + step` and so on.
    const fn of_factorials(first: usize, step: usize) -> Self {
        let (mut terms, mut term, mut n) = ([Twofold::new(0.0); TERMS], Twofold::new(1.0), 1);
        while n < first + step * TERMS {
            term = divided(term, n);
            if n >= first && (n - first) % step == 0 {
                terms[(n - first) / step] = term;
            }
            n += 1;
        }
        Self(terms)
    }

    /// Its sum at `t`, which is under 1. Only the terms that reach the first 16 digits need pairs.
    #[inline]
    pub fn at(&self, t: Precise) -> Precise {
        let t = t.shifted(-t.exponent.clamp(-400, 400));
        let (mut power, mut paired, mut used) = (t.high.abs(), 1, 1);
        while used < TERMS && self.0[used].high * power > ROUNDING * ROUNDING / 16.0 {
            paired += usize::from(self.0[used].high * power > ROUNDING / 16.0);
            (power, used) = (power * t.high.abs(), used + 1);
        }
        let tail = self.0[paired..used.max(2)].iter().rev();
        let mut sum = Twofold::new(tail.fold(0.0, |sum, c| c.high + t.high * sum));
        for c in self.0[..paired].iter().rev() {
            let product = exact_product(sum.high, t.high);
            let highs = ordered_sum(c.high, product.high);
            let lows = c.low + product.low + (sum.high * t.low + sum.low * t.high);
            sum = Twofold::from_parts(highs.high, highs.low + lows);
        }
        let rounding = 4.0 * ROUNDING * (t.high.abs().min(ROUNDING) + self.0[0].low.abs());
        Precise::of(ordered_sum(sum.high, sum.low), t.error + rounding, 0)
    }
}
