//! Elementary functions and constants of balls. Tiny arguments take a few series terms, since
//! MPFR's general methods are slow for them at thousands of bits.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AssignRound, Pow};

use super::work::{precision, spend};
use super::{Ball, ball, bits, hyper};

/// Runs an MPFR function that costs about `weight` multiplications.
fn mpfr<T>(weight: i64, inherited: f64, value: T) -> Ball
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    if !spend(0, weight) {
        return Ball::nan();
    }
    Ball::rounded(
        Float::with_val_round(precision(), value, Round::Nearest),
        inherited,
    )
}

/// π.
pub fn pi() -> Ball {
    mpfr(1, f64::NEG_INFINITY, Constant::Pi)
}

/// ln 2.
pub fn ln_2() -> Ball {
    mpfr(1, f64::NEG_INFINITY, Constant::Log2)
}

/// Euler's constant γ.
pub fn euler() -> Ball {
    mpfr(1, f64::NEG_INFINITY, Constant::Euler)
}

/// `n!`.
pub fn factorial(n: i64) -> Ball {
    mpfr(n / 2, f64::NEG_INFINITY, Float::factorial(n as u32))
}

impl Ball {
    /// Whether about 20 terms of a power series in it reach the working precision.
    pub fn is_tiny(&self) -> bool {
        self.bound() < -bits() / 20.0
    }

    /// The square root.
    pub fn sqrt(&self) -> Ball {
        if self.is_vague() {
            return Ball::unknown();
        }
        mpfr(3, self.error - self.size / 2.0 - 1.0, self.mid.sqrt_ref())
    }

    /// An integer power.
    pub fn powi(&self, n: i64) -> Ball {
        match n {
            0 => ball(1),
            1 => self.clone(),
            2 => self.square(),
            _ if self.is_vague() => Ball::unknown(),
            _ => {
                let error = self.error + self.size * (n - 1) as f64 + (n as f64).abs().log2();
                mpfr(
                    3 * i64::from(n.abs().ilog2() + 1),
                    error,
                    (&self.mid).pow(n),
                )
            }
        }
    }

    /// A real power of a positive number.
    pub fn pow(&self, power: &Ball) -> Ball {
        match (power * 2).small_integer() {
            Some(n) if n % 2 == 0 => self.powi(n / 2),
            Some(n) => self.sqrt().powi(n),
            None => (self.ln() * power).exp(),
        }
    }

    /// The exponential; exactly zero or infinite beyond MPFR's exponents.
    pub fn exp(&self) -> Ball {
        if self.is_tiny() {
            return hyper(self, |k| (1, k));
        }
        if self.size > 29.0 && !self.is_vague() {
            return ball(if *self < 0 { 0.0 } else { f64::INFINITY });
        }
        if self.error > -2.0 && !self.mid.is_nan() {
            return Ball::unknown();
        }
        let result = mpfr(40, f64::NEG_INFINITY, self.mid.exp_ref());
        let inherited = result.size + self.error;
        result.widen(inherited)
    }

    /// `exp(x) - 1`.
    pub fn exp_m1(&self) -> Ball {
        if self.is_tiny() {
            hyper(self, |k| (1, k + 1)) * self
        } else {
            self.exp() - 1
        }
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Ball {
        if self.is_vague() {
            return Ball::unknown();
        }
        if self.size.abs() < 0.01 && *self > 0 && (self - 1).is_tiny() {
            return (self - 1).ln_1p();
        }
        mpfr(60, self.error - self.size, self.mid.ln_ref())
    }

    /// `ln(1 + x)`.
    pub fn ln_1p(&self) -> Ball {
        if self.is_tiny() {
            return hyper(self, |k| (-k, k + 1)) * self;
        }
        let sum = self + 1;
        if sum.is_vague() {
            return Ball::unknown();
        }
        mpfr(60, self.error - sum.size, self.mid.ln_1p_ref())
    }

    /// The arctangent.
    pub fn atan(&self) -> Ball {
        mpfr(
            100,
            self.error - 2.0 * self.size.max(0.0),
            self.mid.atan_ref(),
        )
    }

    /// The sine and the cosine.
    pub fn sin_cos(&self) -> (Ball, Ball) {
        if self.is_tiny() {
            let z = -self.square();
            return (
                hyper(&z, |k| (1, 2 * k * (2 * k + 1))) * self,
                hyper(&z, |k| (1, 2 * k * (2 * k - 1))),
            );
        }
        if self.size > 20_000.0 || !spend(0, 60) {
            return (Ball::nan(), Ball::nan());
        }
        let mut pair = (Float::new(precision()), Float::new(precision()));
        let (first, second) = pair.assign_round(self.mid.sin_cos_ref(), Round::Nearest);
        (
            Ball::rounded((pair.0, first), self.error),
            Ball::rounded((pair.1, second), self.error),
        )
    }

    /// The sine and the cosine of π times it, exact at multiples of a half.
    pub fn sin_cos_pi(&self) -> (Ball, Ball) {
        let halves = (self.mid.clone() << 1u32).round();
        let (sin, cos) = ((self - ball(halves.clone() >> 1u32)) * pi()).sin_cos();
        match ((halves >> 2u32).fract().to_f64() * 4.0).rem_euclid(4.0) as u8 {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}
