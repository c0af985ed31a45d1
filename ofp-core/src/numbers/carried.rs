//! An f64 that carries its rounding errors along, cheaply enough for the accumulator of a loop.

use core::iter::Sum;
use core::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::Twofold;

/// An f64 and what rounding has taken from it, together good to about 30 digits of its terms.
///
/// Unlike a [`Twofold`], a sum does not fold the errors back in, so a loop waits for one addition
/// an item. Where the errors cannot be known, as past an infinity, it gives the plain f64 result.
#[derive(Clone, Copy, Debug)]
pub struct Carried {
    value: f64,
    lost: f64,
}

impl Carried {
    /// The same number.
    #[inline(always)]
    #[must_use]
    pub const fn new(value: f64) -> Self {
        // Adding -0.0 changes nothing, so the compiler drops it.
        Self { value, lost: -0.0 }
    }

    /// The nearest f64.
    #[inline(always)]
    #[must_use]
    pub fn get(self) -> f64 {
        let whole = self.value + self.lost;
        if whole.is_finite() && self.lost != 0.0 {
            whole
        } else {
            self.value
        }
    }

    /// A whole power, from the first on.
    #[inline(always)]
    #[must_use]
    pub fn powi(self, power: i32) -> Self {
        (1..power).fold(self, |product, _| product * self)
    }
}

impl Neg for Carried {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            value: -self.value,
            lost: -self.lost,
        }
    }
}

impl Add for Carried {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = super::twofold::exact_sum(self.value, other.value);
        Self {
            value: sum.high,
            lost: self.lost + (sum.low + other.lost),
        }
    }
}

impl Mul for Carried {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = super::twofold::exact_product(self.value, other.value);
        // After a cancellation the errors can be as large as the values, so no term is dropped.
        let crossed = self.value * other.lost + self.lost * (other.value + other.lost);
        let is_plain = self.lost == 0.0 && other.lost == 0.0;
        Self {
            value: product.high,
            lost: product.low + if is_plain { -0.0 } else { crossed },
        }
    }
}

impl Div for Carried {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let whole = |number: Self| super::twofold::exact_sum(number.value, number.lost);
        let quotient: Twofold = whole(self) / whole(other);
        if quotient.high.is_finite() {
            Self {
                value: quotient.high,
                lost: quotient.low,
            }
        } else {
            Self::new(self.get() / other.get())
        }
    }
}

super::mixed_arithmetic!(Carried);

/// Arithmetic with a reference on the right, which is what an iterator over a slice gives.
macro_rules! by_reference {
    ($($name:ident $method:ident),+) => {$(
        impl $name<&f64> for Carried {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: &f64) -> Self {
                $name::$method(self, *other)
            }
        }
    )+};
}
by_reference!(Add add, Sub sub, Mul mul, Div div);

impl<T> AddAssign<T> for Carried
where
    Self: Add<T, Output = Self>,
{
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T> SubAssign<T> for Carried
where
    Self: Sub<T, Output = Self>,
{
    #[inline(always)]
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

impl Sum for Carried {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::new(-0.0), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::Carried;

    #[test]
    fn a_sum_keeps_what_f64_rounds_away() {
        let sum: Carried = [1e100, 0.1, -1e100].into_iter().map(Carried::new).sum();
        assert_eq!(sum.get(), 0.1);
        let x = Carried::new(1e8 + 0.5);
        assert_eq!((x.powi(2) - 1e16 - 1e8).get(), 0.25);
        assert_eq!((x * x / x - 1e8).get(), 0.5);
        assert!((x / 3.0 * 3.0 - x).get().abs() < 1e-22);
    }

    #[test]
    fn beyond_its_range_it_is_plain_f64() {
        let (huge, infinite) = (Carried::new(1e305), Carried::new(f64::INFINITY));
        assert_eq!((huge * 0.3 / 7.0).get(), 1e305 * 0.3 / 7.0);
        assert_eq!((infinite + 1.0).get(), f64::INFINITY);
        assert_eq!((huge / infinite).get(), 0.0);
        assert!((infinite - infinite).get().is_nan());
    }
}
