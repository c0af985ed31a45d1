//! An f64 together with its rounding error, for the few operations whose last bits matter.

use core::ops::{Add, Div, Mul, Neg};

/// The unevaluated sum of two f64, good to about 31 digits.
///
/// Products need their factors below 1e300; past that the result is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Twofold {
    pub(crate) high: f64,
    pub(crate) low: f64,
}

/// The sum and its exact rounding error.
#[inline(always)]
pub(super) const fn exact_sum(a: f64, b: f64) -> Twofold {
    let high = a + b;
    let from_b = high - a;
    Twofold {
        high,
        low: (a - (high - from_b)) + (b - from_b),
    }
}

/// The same, where `a` is the larger.
#[inline(always)]
pub(super) const fn ordered_sum(a: f64, b: f64) -> Twofold {
    let high = a + b;
    Twofold {
        high,
        low: b - (high - a),
    }
}

/// The product and its exact rounding error, from halves whose products are exact.
#[inline(always)]
pub(super) const fn exact_product(a: f64, b: f64) -> Twofold {
    #[inline(always)]
    const fn halves(x: f64) -> (f64, f64) {
        let scaled = x * 134_217_729.0;
        let top = scaled - (scaled - x);
        (top, x - top)
    }
    let ((a1, a2), (b1, b2)) = (halves(a), halves(b));
    let high = a * b;
    Twofold {
        high,
        low: (a1 * b1 - high + a1 * b2 + a2 * b1) + a2 * b2,
    }
}

impl Twofold {
    /// The same number.
    #[inline(always)]
    #[must_use]
    pub const fn new(value: f64) -> Self {
        Self::from_parts(value, -0.0)
    }

    /// A constant, as its nearest f64 and the remainder.
    #[inline(always)]
    #[must_use]
    pub const fn from_parts(high: f64, low: f64) -> Self {
        Self { high, low }
    }

    /// The nearest f64.
    #[inline(always)]
    #[must_use]
    pub const fn get(self) -> f64 {
        self.high
    }

    /// What [`get`](Self::get) leaves out.
    #[inline(always)]
    #[must_use]
    pub const fn remainder(self) -> f64 {
        self.low
    }

    /// The magnitude.
    #[inline(always)]
    #[must_use]
    pub fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }

    /// The square root, given that of f64.
    #[inline(always)]
    #[must_use]
    pub fn sqrt(self, sqrt: fn(f64) -> f64) -> Self {
        let root = sqrt(self.high);
        if root == 0.0 {
            return Self::new(root);
        }
        ordered_sum(
            root,
            self.excess_over(exact_product(root, root)) / (2.0 * root),
        )
    }

    /// `self - near`, where the two agree in their leading digits.
    #[inline(always)]
    fn excess_over(self, near: Self) -> f64 {
        (self.high - near.high - near.low) + self.low
    }
}

impl Neg for Twofold {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
        }
    }
}

impl Add for Twofold {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let highs = exact_sum(self.high, other.high);
        let lows = exact_sum(self.low, other.low);
        let sum = ordered_sum(highs.high, highs.low + lows.high);
        ordered_sum(sum.high, sum.low + lows.low)
    }
}

impl Mul for Twofold {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = exact_product(self.high, other.high);
        ordered_sum(
            product.high,
            product.low + (self.high * other.low + self.low * other.high),
        )
    }
}

impl Div for Twofold {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        let left = self.excess_over(exact_product(first, other.high)) - first * other.low;
        ordered_sum(first, left / other.high)
    }
}

super::mixed_arithmetic!(Twofold);

#[cfg(test)]
mod tests {
    use super::Twofold;

    #[test]
    fn it_keeps_what_f64_rounds_away() {
        let near_one = Twofold::new(1.0 + f64::EPSILON);
        let rest = near_one * near_one - 1.0 - 2.0 * f64::EPSILON;
        assert_eq!(rest.get(), f64::EPSILON * f64::EPSILON);
        assert_eq!((Twofold::new(1.0) + 1e-30).remainder(), 1e-30);
    }

    #[test]
    fn quotients_and_roots_invert_products() {
        for x in [0.1, 2.0, 3.0, 7e20] {
            let root = Twofold::new(x).sqrt(f64::sqrt);
            assert!((root * root - x).get().abs() < 1e-30 * x);
            assert!((Twofold::new(1.0) / x * x - 1.0).get().abs() < 1e-30);
        }
    }
}
