//! The elementary functions. Each is a leading term plus a small change, so that subtracting the
//! leading term again, as in `1 - cos(x)`, leaves digits however small the change is.

use core::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::Precise;
use super::series::{AREA_TANGENT, COSINE, EXPONENTIAL, SINE};
use super::turns::reduced;

const PRECISE_LN_2: Precise = Precise::everyday(LN_2, 2.319_046_813_846_299_6e-17);
const QUARTER_TURN: Precise = Precise::PI.times_two_to(-1);
/// The greatest argument of `exp`. Past it, even a product of results would overflow the exponent.
const STEEPEST: f64 = 1e12;

impl Precise {
    /// `1 / self`.
    #[inline]
    #[must_use]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// A whole power.
    #[inline]
    #[must_use]
    pub fn powi(self, power: i32) -> Self {
        let size = power.unsigned_abs();
        let mut result = if size == 0 { Self::ONE } else { self };
        for bit in (0..size.checked_ilog2().unwrap_or(0)).rev() {
            if result.exponent.abs() > STEEPEST as i64 {
                return Self::NAN;
            }
            result = result * result;
            if size >> bit & 1 == 1 {
                result = result * self;
            }
        }
        if power < 0 { result.recip() } else { result }
    }

    /// Any power.
    #[inline]
    #[must_use]
    pub fn powf(self, power: Self) -> Self {
        let whole = power.estimate() as i16;
        if (power - f64::from(whole)).is_zero() {
            return self.powi(whole.into());
        }
        if self.is_zero() && power.high > 0.0 {
            return self;
        }
        (power * self.ln()).exp()
    }

    /// The cube root.
    #[inline]
    #[must_use]
    pub fn cbrt(self) -> Self {
        self.odd(|size| (size.ln() / 3.0).exp())
    }

    /// The length of the vector `(self, other)`.
    #[inline]
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        (self * self + other * other).sqrt()
    }

    /// Degrees as radians.
    #[inline]
    #[must_use]
    pub fn to_radians(self) -> Self {
        self * Self::PI / 180.0
    }

    /// Radians as degrees.
    #[inline]
    #[must_use]
    pub fn to_degrees(self) -> Self {
        self * 180.0 / Self::PI
    }

    /// An odd function, from its values at positive arguments.
    #[inline]
    fn odd(self, function: impl Fn(Self) -> Self) -> Self {
        if self.is_zero() {
            return self;
        }
        let size = function(self.abs());
        if self.high < 0.0 { -size } else { size }
    }

    /// The exponential.
    #[inline]
    #[must_use]
    pub fn exp(self) -> Self {
        if self.reach().estimate() <= STEEPEST && self.doubt() < 0.01 {
            let doublings = (self.estimate() * LOG2_E + 0.5_f64.copysign(self.high)) as i64;
            let rest = self - PRECISE_LN_2 * doublings as f64;
            return (rest.small_exp_m1() + 1.0).times_two_to(doublings);
        }
        if self.estimate() < -STEEPEST && !self.may_be_zero() {
            return Self::ONE.times_two_to(-STEEPEST as i64).as_doubt();
        }
        Self::NAN
    }

    /// `exp(self) - 1`.
    #[inline]
    #[must_use]
    pub fn exp_m1(self) -> Self {
        if self.reach().estimate() < LN_2 / 2.0 {
            return self.small_exp_m1();
        }
        self.exp() - 1.0
    }

    #[inline]
    fn small_exp_m1(self) -> Self {
        self + self * self * EXPONENTIAL.at(self)
    }

    /// The natural logarithm.
    #[inline]
    #[must_use]
    pub fn ln(self) -> Self {
        if self.may_be_zero() || self.high < 0.0 {
            return Self::NAN;
        }
        let normal = self.normalised();
        let doublings = normal.exponent + i64::from(normal.high > SQRT_2);
        let near_one = normal.times_two_to(-doublings);
        (near_one - 1.0).small_ln_1p() + PRECISE_LN_2 * doublings as f64
    }

    /// `ln(1 + self)`.
    #[inline]
    #[must_use]
    pub fn ln_1p(self) -> Self {
        if self.reach().estimate() < 0.25 {
            return self.small_ln_1p();
        }
        (self + 1.0).ln()
    }

    /// `ln(1 + x) = 2 atanh(x / (2 + x))`.
    #[inline]
    fn small_ln_1p(self) -> Self {
        let ratio = self / (self + 2.0);
        let square = ratio * ratio;
        self - ratio * (self - (square * AREA_TANGENT.at(square)).times_two_to(1))
    }

    /// The sine of this angle after so many more quarter turns.
    #[inline]
    fn turned_sine(self, quarters: u8) -> Self {
        let square = -(self * self);
        let value = match quarters % 2 {
            0 => self + self * square * SINE.at(square),
            _ => square * COSINE.at(square) + 1.0,
        };
        if quarters & 2 == 0 { value } else { -value }
    }

    /// The sine.
    #[inline]
    #[must_use]
    pub fn sin(self) -> Self {
        reduced(self).map_or(Self::NAN, |(quarters, rest)| rest.turned_sine(quarters))
    }

    /// The cosine.
    #[inline]
    #[must_use]
    pub fn cos(self) -> Self {
        reduced(self).map_or(Self::NAN, |(quarters, rest)| rest.turned_sine(quarters + 1))
    }

    /// The tangent.
    #[inline]
    #[must_use]
    pub fn tan(self) -> Self {
        reduced(self).map_or(Self::NAN, |(quarters, rest)| {
            rest.turned_sine(quarters) / rest.turned_sine(quarters + 1)
        })
    }

    /// The arctangent.
    #[inline]
    #[must_use]
    pub fn atan(self) -> Self {
        self.odd(|x| match x.estimate() {
            size if size > 1.0 + SQRT_2 => QUARTER_TURN - x.recip().small_atan(),
            size if size > SQRT_2 - 1.0 => {
                QUARTER_TURN.times_two_to(-1) + ((x - 1.0) / (x + 1.0)).small_atan()
            }
            _ => x.small_atan(),
        })
    }

    /// The arctangent up to an eighth of a half turn, which is halved until the series is quick.
    #[inline]
    fn small_atan(self) -> Self {
        let halvings = i64::from(self.estimate().abs() > 0.2);
        let x = match halvings {
            0 => self,
            _ => self / (self.hypot(Self::ONE) + 1.0),
        };
        if x.reach().estimate() > 0.21 {
            return Self::NAN;
        }
        let square = -(x * x);
        (x + x * square * AREA_TANGENT.at(square)).times_two_to(halvings)
    }

    /// The angle of the point `(x, self)`.
    #[inline]
    #[must_use]
    pub fn atan2(self, x: Self) -> Self {
        let signed = |angle: Self| {
            if self.high.is_sign_negative() {
                -angle
            } else {
                angle
            }
        };
        if (self.abs() - x.abs()).high > 0.0 {
            signed(QUARTER_TURN) - (x / self).atan()
        } else if x.high > 0.0 {
            (self / x).atan()
        } else if self.may_be_zero() && !self.is_zero() {
            Self::NAN
        } else {
            signed(Self::PI) + (self / x).atan()
        }
    }

    /// `sqrt(1 - self²)`.
    #[inline]
    fn other_leg(self) -> Self {
        ((Self::ONE - self) * (self + 1.0)).sqrt()
    }

    /// The arcsine.
    #[inline]
    #[must_use]
    pub fn asin(self) -> Self {
        self.atan2(self.other_leg())
    }

    /// The arccosine.
    #[inline]
    #[must_use]
    pub fn acos(self) -> Self {
        self.other_leg().atan2(self)
    }

    /// The hyperbolic sine.
    #[inline]
    #[must_use]
    pub fn sinh(self) -> Self {
        self.odd(|size| {
            let gain = size.exp_m1();
            (gain + gain / (gain + 1.0)).times_two_to(-1)
        })
    }

    /// The hyperbolic cosine.
    #[inline]
    #[must_use]
    pub fn cosh(self) -> Self {
        let gain = self.abs().exp_m1();
        (gain * gain / (gain + 1.0)).times_two_to(-1) + 1.0
    }

    /// The hyperbolic tangent.
    #[inline]
    #[must_use]
    pub fn tanh(self) -> Self {
        self.odd(|size| {
            if size.estimate() < 1.0 {
                let gain = size.times_two_to(1).exp_m1();
                return gain / (gain + 2.0);
            }
            let decay = (-size).times_two_to(1).exp();
            Self::ONE - decay.times_two_to(1) / (decay + 1.0)
        })
    }

    /// The inverse hyperbolic sine.
    #[inline]
    #[must_use]
    pub fn asinh(self) -> Self {
        self.odd(|x| (x + x * x / (x.hypot(Self::ONE) + 1.0)).ln_1p())
    }

    /// The inverse hyperbolic cosine.
    #[inline]
    #[must_use]
    pub fn acosh(self) -> Self {
        let above = self - 1.0;
        (above + (above * (self + 1.0)).sqrt()).ln_1p()
    }

    /// The inverse hyperbolic tangent.
    #[inline]
    #[must_use]
    pub fn atanh(self) -> Self {
        self.odd(|x| {
            (x.times_two_to(1) / (Self::ONE - x))
                .ln_1p()
                .times_two_to(-1)
        })
    }
}
