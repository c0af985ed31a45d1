//! The last resort: twice the digits of f64, an exponent of its own, and a bound on its error.
//!
//! The double-double crates (`twofloat`, `qd`, `xprec`) keep the range of f64, cannot tell when their
//! digits have run out, and may change their results between releases, which a patch cannot allow.

mod functions;
mod series;
mod turns;

use core::ops::{Add, Div, Mul, Neg};

use super::twofold::{exact_product, exact_sum, ordered_sum};
use super::{Twofold, Wide};

/// A number of about 31 digits that neither overflows nor underflows, with the methods of `f64`.
///
/// It keeps track of its own error, so [`rounded`](Self::rounded) gives a value or nothing, never
/// noise. It needs no `std`, and its results are the same on every platform.
///
/// ```
/// # use ofp_core::numbers::Precise;
/// let x = Precise::new(0.5_f64.powi(100));
/// assert_eq!(((Precise::new(1.0) - x.cos()) / (x * x)).rounded(), Some(0.5));
/// assert_eq!((x.sin() / x.cos() - x.tan() * 2.0 + x.tan()).rounded(), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Precise {
    /// The value is within `error` of `high + low`, all times `2^exponent`.
    pub(crate) high: f64,
    pub(crate) low: f64,
    pub(crate) error: f64,
    pub(crate) exponent: i64,
}

/// The most that one rounding can lose, as a share of its result.
const ROUNDING: f64 = f64::EPSILON / 2.0;
/// `high` stays within this factor of 1: everyday values need no exponent, and `low` has room below.
const BAND: f64 = power_of_two(40);
/// A term this many binary places under another only adds to its error, so that nothing underflows.
const DEEPEST: i64 = 820;
/// A value counts as known once its error is under this share of it. Plain f64 has no digit right there.
const KNOWN: f64 = power_of_two(-24);

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Precise {
    /// π.
    pub const PI: Self = Self::everyday(core::f64::consts::PI, 1.224_646_799_147_353_2e-16);
    const ONE: Self = Self::exact(1.0);
    const NAN: Self = Self::exact(f64::NAN);

    const fn exact(high: f64) -> Self {
        Self {
            high,
            low: 0.0,
            error: 0.0,
            exponent: 0,
        }
    }

    /// The same number. One that is not finite makes every later result unknown.
    #[inline]
    #[must_use]
    pub fn new(value: f64) -> Self {
        if (1.0 / BAND..=BAND).contains(&value.abs()) || value == 0.0 {
            return Self::exact(value);
        }
        let Wide { fraction, exponent } = Wide::new(value);
        Self::exact(if value.is_finite() {
            fraction
        } else {
            f64::NAN
        })
        .times_two_to(exponent)
    }

    /// A constant, as its nearest f64 and the nearest f64 to the rest.
    #[inline]
    #[must_use]
    pub fn constant(high: f64, low: f64) -> Self {
        Self::of(Twofold { high, low }, ROUNDING * low.abs(), 0)
    }

    const fn everyday(high: f64, low: f64) -> Self {
        Self {
            high,
            low,
            error: ROUNDING * low.abs(),
            exponent: 0,
        }
    }

    /// The nearest f64, or `None` if the value is undefined or too few of its digits are known.
    #[inline]
    #[must_use]
    pub fn rounded(self) -> Option<f64> {
        if self.error <= KNOWN * self.high.abs() {
            return Some(self.estimate());
        }
        (self.reach().estimate() == 0.0).then_some(0.0)
    }

    /// The nearest f64, however uncertain.
    #[inline]
    fn estimate(self) -> f64 {
        let (fraction, exponent) = (self.high, self.exponent);
        Wide { fraction, exponent }.get()
    }

    /// The most that it may be off by.
    #[inline]
    fn doubt(self) -> f64 {
        Self::exact(self.error)
            .times_two_to(self.exponent)
            .estimate()
    }

    /// The greatest magnitude that it may have.
    #[inline]
    fn reach(self) -> Self {
        Self::exact(self.high.abs() + self.error).times_two_to(self.exponent)
    }

    /// Whether even its sign is in doubt, or nearly so.
    #[inline]
    fn may_be_zero(self) -> bool {
        self.high.abs() <= 4.0 * self.error
    }

    #[inline]
    fn is_zero(self) -> bool {
        self.high == 0.0 && self.error == 0.0
    }

    #[inline]
    const fn times_two_to(mut self, exponent: i64) -> Self {
        self.exponent += exponent;
        self
    }

    /// The same number, with an exponent that is `places` greater.
    #[inline]
    fn shifted(self, places: i64) -> Self {
        let scale = power_of_two(-places);
        Self {
            high: self.high * scale,
            low: self.low * scale,
            error: self.error * scale,
            exponent: self.exponent + places,
        }
    }

    /// The same number, with the larger of its value and its error between 1 and 2.
    #[inline]
    fn normalised(self) -> Self {
        let size = self.high.abs().max(self.error);
        self.shifted(Wide::new(size).exponent.clamp(-1000, 1000))
    }

    /// The result of an operation, brought back into the band if it has left it.
    #[inline]
    fn of(Twofold { high, low }: Twofold, error: f64, exponent: i64) -> Self {
        let result = Self {
            high,
            low,
            error,
            exponent,
        };
        if (1.0 / BAND..=BAND).contains(&high.abs()) || result.is_zero() {
            return result;
        }
        result.normalised()
    }

    /// The magnitude.
    #[inline]
    #[must_use]
    pub fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }

    /// The greater of the two.
    #[inline]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        let gap = self - other;
        match (gap.may_be_zero(), gap.high > 0.0) {
            _ if gap.high.is_nan() => Self::NAN,
            (true, _) => self + gap.abs().reach().as_doubt(),
            (false, true) => self,
            (false, false) => other,
        }
    }

    /// The lesser of the two.
    #[inline]
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// Zero, give or take this much.
    #[inline]
    fn as_doubt(self) -> Self {
        Self::of(Twofold::new(0.0), self.high, self.exponent)
    }

    /// The square root. What may be zero, but for rounding, counts as that.
    #[inline]
    #[must_use]
    pub fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        if self.may_be_zero() {
            return self.reach().normalised().sqrt().as_doubt();
        }
        if self.high < 0.0 || self.high.is_nan() {
            return Self::NAN;
        }
        let square = self.shifted(-(self.exponent & 1));
        // Halving the bits of the exponent guesses `1 / root` to 4%. Each step doubles its digits.
        let mut inverse = f64::from_bits(0x5fe6_eb50_0000_0000 - (square.high.to_bits() >> 1));
        for _ in 0..3 {
            inverse *= 1.5 - 0.5 * square.high * inverse * inverse;
        }
        let short_of = |root: f64| {
            let product = exact_product(root, root);
            square.high - product.high - product.low
        };
        let near = square.high * inverse;
        let root = near + 0.5 * inverse * short_of(near);
        let low = (short_of(root) + square.low) / (2.0 * root);
        let error =
            square.error * inverse + 4.0 * ROUNDING * (low.abs() + square.low.abs() * inverse);
        Self::of(ordered_sum(root, low), error, square.exponent >> 1)
    }
}

impl Neg for Precise {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self {
            high: -self.high,
            low: -self.low,
            ..self
        }
    }
}

impl Add for Precise {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (mut a, mut b) = (self, other);
        if a.exponent != b.exponent {
            if a.exponent < b.exponent {
                (a, b) = (b, a);
            }
            let gap = a.exponent - b.exponent;
            if a.is_zero() || b.is_zero() {
                return if a.is_zero() { b } else { a };
            }
            b = if gap > DEEPEST {
                let doubt = (b.high.abs() + b.error) * power_of_two(-DEEPEST);
                Self {
                    error: doubt,
                    ..Self::exact(0.0 * b.high)
                }
            } else {
                b.shifted(gap)
            };
        }
        let (highs, lows) = (exact_sum(a.high, b.high), a.low + b.low);
        let rest = highs.low + lows;
        let rounding = ROUNDING * lows.abs() + (ROUNDING * rest.abs()).min(lows.abs());
        let error = a.error + b.error + rounding;
        Self::of(exact_sum(highs.high, rest), error, a.exponent)
    }
}

impl Mul for Precise {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = exact_product(self.high, other.high);
        let (left, right) = (self.high * other.low, self.low * other.high);
        let cross = left.abs() + right.abs();
        let rounding = 4.0 * ROUNDING * cross + (ROUNDING * product.low.abs()).min(cross);
        let carried = self.error * (other.high.abs() + other.error) + other.error * self.high.abs();
        let value = ordered_sum(product.high, product.low + (left + right));
        Self::of(value, carried + rounding, self.exponent + other.exponent)
    }
}

impl Div for Precise {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        if other.may_be_zero() {
            return Self::NAN;
        }
        let (first, inverse) = (self.high / other.high, other.high.recip());
        let product = exact_product(first, other.high);
        let (left, cross) = (self.high - product.high - product.low, first * other.low);
        let rounding = 4.0 * ROUNDING * (left.abs() + self.low.abs() + cross.abs());
        let error = (self.error + 2.0 * first.abs() * other.error + rounding) * inverse.abs();
        let value = ordered_sum(first, (left + (self.low - cross)) * inverse);
        Self::of(value, error, self.exponent - other.exponent)
    }
}

super::mixed_arithmetic!(Precise);

#[cfg(test)]
mod tests {
    use super::Precise;

    #[test]
    fn it_keeps_what_cancels_and_what_leaves_the_range() {
        let (huge, one) = (Precise::new(1e300), Precise::new(1.0));
        assert_eq!(((one + 1e-200) - 1.0).rounded(), Some(1e-200));
        assert_eq!((huge * huge * 9.0).sqrt().rounded(), Some(3.0 * 1e300));
        assert_eq!((one / huge / huge).rounded(), Some(0.0));
        assert_eq!((Precise::new(55.0) * 55.0 - 3025.0).rounded(), Some(0.0));
    }

    #[test]
    fn it_gives_nothing_rather_than_noise() {
        let one = Precise::new(1.0);
        for unknown in [
            one / 3.0 * 3.0 - 1.0,
            one + 1e-300 - 1.0,
            (-one).sqrt(),
            (-Precise::new(f64::NAN)).sqrt(),
            Precise::new(1e11).exp().powi(i32::MAX),
            one / 0.0,
            one * f64::INFINITY,
            one.max(Precise::new(f64::NAN)),
        ] {
            assert_eq!(unknown.rounded(), None, "{unknown:?}");
        }
    }
}
