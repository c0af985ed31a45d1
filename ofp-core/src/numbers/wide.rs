//! An f64 with an exponent of its own, so that intermediate results cannot overflow or underflow.

use core::f64::consts::{LN_2, LOG2_E};
use core::ops::{Add, Div, Mul, Neg};

/// `fraction * 2^exponent`. It rounds as f64 does, but has no practical limit on its range.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    pub(crate) fraction: f64,
    pub(crate) exponent: i64,
}

/// The exponent of zero: below any other, so that a sum aligns on its other term.
const ZERO: i64 = -(1 << 40);
const EXPONENT_BITS: u64 = 0x7ff << 52;
/// ln 2 in two parts. The first has 21 bits, so its product with an exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.3190468138462996e-17;

#[inline(always)]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Wide {
    /// The same number.
    #[inline(always)]
    #[must_use]
    pub fn new(value: f64) -> Self {
        match value.to_bits() & EXPONENT_BITS {
            0 | EXPONENT_BITS => Self::unusual(value),
            _ => Self::normal(value.to_bits()),
        }
    }

    #[inline(always)]
    fn normal(bits: u64) -> Self {
        Self {
            fraction: f64::from_bits(bits & !EXPONENT_BITS | 1023 << 52),
            exponent: ((bits & EXPONENT_BITS) >> 52) as i64 - 1023,
        }
    }

    #[cold]
    #[inline]
    fn unusual(value: f64) -> Self {
        if value.is_subnormal() {
            return Self::normal((value * power_of_two(64)).to_bits()).shifted(-64);
        }
        Self {
            fraction: value,
            exponent: if value == 0.0 { ZERO } else { 0 },
        }
    }

    #[inline(always)]
    fn shifted(self, by: i64) -> Self {
        Self {
            fraction: self.fraction,
            exponent: self.exponent + by,
        }
    }

    /// The nearest f64, which may be zero or infinite.
    #[inline(always)]
    #[must_use]
    pub fn get(self) -> f64 {
        let exponent = self.exponent.clamp(-1600, 1600);
        let half = exponent >> 1;
        self.fraction * power_of_two(half) * power_of_two(exponent - half)
    }

    /// The magnitude.
    #[inline(always)]
    #[must_use]
    pub fn abs(self) -> Self {
        Self {
            fraction: self.fraction.abs(),
            ..self
        }
    }

    /// The square root, given that of f64.
    #[inline(always)]
    #[must_use]
    pub fn sqrt(self, sqrt: fn(f64) -> f64) -> Self {
        let fraction = sqrt(self.fraction * power_of_two(self.exponent & 1));
        Self {
            fraction,
            exponent: self.exponent >> 1,
        }
    }

    /// The exponential, given that of f64. Past an argument of 1e9 it is zero or infinite.
    #[inline]
    #[must_use]
    pub fn exp(self, exp: fn(f64) -> f64) -> Self {
        let x = self.get();
        if !(700.0..1e9).contains(&x.abs()) {
            return Self::new(exp(x));
        }
        let doublings = (x * LOG2_E) as i64;
        let rest = (x - doublings as f64 * LN_2_HIGH) - doublings as f64 * LN_2_LOW;
        Self::new(exp(rest)).shifted(doublings)
    }

    /// The natural logarithm, given that of f64.
    #[inline]
    #[must_use]
    pub fn ln(self, ln: fn(f64) -> f64) -> Self {
        if self.exponent.abs() < 700 {
            return Self::new(ln(self.get()));
        }
        let doublings = self.exponent as f64;
        Self::new(doublings * LN_2_HIGH + (ln(self.fraction) + doublings * LN_2_LOW))
    }
}

impl Neg for Wide {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            fraction: -self.fraction,
            ..self
        }
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let top = self.exponent.max(other.exponent);
        let aligned = |x: Self| x.fraction * power_of_two((x.exponent - top).max(-400));
        let fraction = aligned(self) + aligned(other);
        Self {
            fraction,
            exponent: if fraction == 0.0 { ZERO } else { top },
        }
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            fraction: self.fraction * other.fraction,
            ..self
        }
        .shifted(other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self {
            fraction: self.fraction / other.fraction,
            ..self
        }
        .shifted(-other.exponent)
    }
}

super::mixed_arithmetic!(Wide);

#[cfg(test)]
mod tests {
    use super::Wide;

    #[test]
    fn it_rounds_as_f64_does_within_range() {
        let values = [0.0, 5e-324, 1e-310, 3e-100, 0.1, -1.0, 7.5, -2e100];
        for a in values {
            assert_eq!(Wide::new(a).get(), a);
            for b in values {
                assert_eq!((Wide::new(a) + b).get(), a + b, "{a} + {b}");
                if (a * b).is_normal() {
                    assert_eq!((Wide::new(a) * b).get(), a * b, "{a} * {b}");
                    assert_eq!((Wide::new(a) / b).get(), a / b, "{a} / {b}");
                }
            }
        }
    }

    #[test]
    fn intermediates_may_leave_the_range() {
        for scale in [2f64.powi(1000), 2f64.powi(-1000)] {
            let (a, b) = (Wide::new(3.0 * scale), Wide::new(4.0 * scale));
            assert_eq!((a * a + b * b).sqrt(f64::sqrt).get(), 5.0 * scale);
        }
        let huge = Wide::new(5000.0).exp(f64::exp);
        assert_eq!(huge.get(), f64::INFINITY);
        assert_eq!(huge.ln(f64::ln).get(), 5000.0);
        let ratio = (huge / Wide::new(4999.0).exp(f64::exp)).get();
        assert!((ratio / core::f64::consts::E - 1.0).abs() < 5e-16);
    }
}
