//! A number with a running estimate of its error, and its arithmetic.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::Float;
use rug::float::Round;
use rug::ops::{AddAssignRound, DivAssignRound, MulAssignRound, SubAssignRound};

use super::work::{bits, precision, spend};

/// A number and a first-order estimate of its error. Results take the working precision.
#[derive(Clone, Debug)]
pub struct Ball {
    /// The estimate.
    pub mid: Float,
    /// `log2 |mid|`.
    pub size: f64,
    /// `log2` of the absolute error: -∞ if exact, +∞ if nothing is known.
    pub error: f64,
}

const EXACT: f64 = f64::NEG_INFINITY;

/// `log2(2^a + 2^b)`, ignoring a NaN, which stands for zero times infinity.
pub fn log_add(a: f64, b: f64) -> f64 {
    let gap = (a - b).abs();
    // Slightly over `log2(1 + 2^-gap)`, and several times faster.
    let excess = if gap < 16.0 {
        1.0 / (1.0 + gap * (0.45 + gap * (0.2 + 0.03 * gap * gap)))
    } else {
        0.0
    };
    a.max(b).max(EXACT) + excess
}

/// `log2 |x|`.
pub fn size_of(x: &Float) -> f64 {
    let (mantissa, exponent) = x.to_f64_exp();
    mantissa.abs().log2() + f64::from(exponent)
}

/// Shorthand for `Ball::from`.
pub fn ball(value: impl Into<Ball>) -> Ball {
    value.into()
}

impl Ball {
    /// A number with this error.
    pub fn new(mid: Float, error: f64) -> Ball {
        Ball {
            size: size_of(&mid),
            mid,
            error,
        }
    }

    /// The result of an MPFR operation whose operands contributed the error `inherited`.
    pub fn rounded((mid, direction): (Float, Ordering), inherited: f64) -> Ball {
        let result = Ball::new(mid, inherited.max(EXACT));
        let rounding = result.size - bits();
        if direction == Ordering::Equal {
            result
        } else {
            result.widen(rounding)
        }
    }

    /// Not a real number.
    pub fn nan() -> Ball {
        ball(f64::NAN)
    }

    /// A number that this precision cannot determine.
    pub fn unknown() -> Ball {
        ball(1).widen(f64::INFINITY)
    }

    /// Adds `2^error` to the error.
    pub fn widen(mut self, error: f64) -> Ball {
        self.error = log_add(self.error, error);
        self
    }

    /// The estimate, taken as exact.
    pub fn centre(self) -> Ball {
        Ball {
            error: EXACT,
            ..self
        }
    }

    /// `log2` of the largest magnitude that it may have.
    pub fn bound(&self) -> f64 {
        log_add(self.size, self.error)
    }

    /// Whether the error hides even the sign.
    pub fn is_vague(&self) -> bool {
        self.error > self.size - 2.0 && !self.mid.is_infinite()
    }

    /// Whether it is exactly `value`.
    pub fn is(&self, value: impl Into<f64>) -> bool {
        self.error == EXACT && self.mid == value.into()
    }

    /// Whether it is exactly an integer.
    pub fn is_integer(&self) -> bool {
        self.error == EXACT && self.mid.is_integer()
    }

    /// Its value, if it is exactly an integer of under 24 bits.
    pub fn small_integer(&self) -> Option<i64> {
        (self.is_integer() && self.size < 24.0).then(|| self.to_f64() as i64)
    }

    /// The nearest f64.
    pub fn to_f64(&self) -> f64 {
        self.mid.to_f64()
    }

    /// The nearest integer, taken as exact.
    pub fn round(&self) -> Ball {
        ball(self.mid.clone().round())
    }

    /// The absolute value, without rounding.
    pub fn abs(&self) -> Ball {
        self.clone().negate_if(self.mid < 0)
    }

    /// Its negative if `condition` holds.
    pub fn negate_if(self, condition: bool) -> Ball {
        if condition { -self } else { self }
    }

    /// Its square.
    pub fn square(&self) -> Ball {
        self * self
    }

    /// Its size and error.
    fn extent(&self) -> Extent {
        (self.size, self.error)
    }
}

macro_rules! exact_from {
    ($($type:ty),+) => {$(
        impl From<$type> for Ball {
            fn from(value: $type) -> Ball {
                ball(Float::with_val(64, value))
            }
        }
    )+};
}
exact_from!(i32, i64, usize, f64);

impl From<Float> for Ball {
    fn from(value: Float) -> Ball {
        Ball::new(value, EXACT)
    }
}

impl<T> PartialEq<T> for Ball
where
    Float: PartialEq<T>,
{
    fn eq(&self, other: &T) -> bool {
        self.mid == *other
    }
}

/// Compares the estimate, to choose between methods.
impl<T> PartialOrd<T> for Ball
where
    Float: PartialOrd<T>,
{
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        self.mid.partial_cmp(other)
    }
}

/// A right-hand operand, as MPFR can use it.
pub enum View<'a> {
    /// A machine integer.
    Integer(i64),
    /// A machine float.
    Real(f64),
    /// A ball.
    Ball(&'a Ball),
}

/// What can stand to the right of a ball.
pub trait Operand {
    /// It, as MPFR can use it.
    fn view(&self) -> View<'_>;
}

macro_rules! operands {
    ($($type:ty: $this:ident => $view:expr;)+) => {$(
        impl Operand for $type {
            fn view(&self) -> View<'_> {
                let $this = self;
                $view
            }
        }
    )+};
}
operands! {
    i32: n => View::Integer(i64::from(*n));
    i64: n => View::Integer(*n);
    usize: n => View::Integer(*n as i64);
    f64: x => View::Real(*x);
    Ball: x => View::Ball(x);
    &Ball: x => View::Ball(x);
}

type Extent = (f64, f64);

impl View<'_> {
    fn extent(&self) -> Extent {
        match *self {
            View::Integer(n) => ((n as f64).abs().log2(), EXACT),
            View::Real(x) => (x.abs().log2(), EXACT),
            View::Ball(x) => x.extent(),
        }
    }
}

fn sum_error(a: Extent, b: Extent) -> f64 {
    log_add(a.1, b.1)
}

fn product_error(a: Extent, b: Extent) -> f64 {
    log_add(a.0.max(a.1) + b.1, b.0 + a.1)
}

fn quotient_error(a: Extent, b: Extent) -> f64 {
    log_add(a.1 - b.0, a.0 + b.1 - 2.0 * b.0)
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $in_place:ident $error:ident $weight:literal;)+) => {$(
        impl<T: Operand> $trait<T> for &Ball {
            type Output = Ball;
            fn $method(self, other: T) -> Ball {
                let other = other.view();
                if let Some(refusal) = refuse(&other, $weight) {
                    return refusal;
                }
                let (left, p, to) = (&self.mid, precision(), Round::Nearest);
                let result = match other {
                    View::Integer(n) => Float::with_val_round(p, left.$method(n), to),
                    View::Real(x) => Float::with_val_round(p, left.$method(x), to),
                    View::Ball(x) => Float::with_val_round(p, left.$method(&x.mid), to),
                };
                Ball::rounded(result, $error(self.extent(), other.extent()))
            }
        }

        impl<T: Operand> $trait<T> for Ball {
            type Output = Ball;
            fn $method(mut self, other: T) -> Ball {
                if self.mid.prec() != precision() {
                    return (&self).$method(other);
                }
                let other = other.view();
                if let Some(refusal) = refuse(&other, $weight) {
                    return refusal;
                }
                let error = $error(self.extent(), other.extent());
                let direction = match other {
                    View::Integer(n) => self.mid.$in_place(n, Round::Nearest),
                    View::Real(x) => self.mid.$in_place(x, Round::Nearest),
                    View::Ball(x) => self.mid.$in_place(&x.mid, Round::Nearest),
                };
                Ball::rounded((self.mid, direction), error)
            }
        }

        impl $trait<&Ball> for i32 {
            type Output = Ball;
            fn $method(self, other: &Ball) -> Ball {
                ball(self).$method(other)
            }
        }

        impl $trait<Ball> for i32 {
            type Output = Ball;
            fn $method(self, other: Ball) -> Ball {
                ball(self).$method(other)
            }
        }
    )+};
}

const DIVISION: i64 = 2;

arithmetic! {
    Add add add_assign_round sum_error 0;
    Sub sub sub_assign_round sum_error 0;
    Mul mul mul_assign_round product_error 1;
    Div div div_assign_round quotient_error 2;
}

/// Pays for an operation of `weight` multiplications; gives its result if it cannot go ahead.
fn refuse(other: &View, weight: i64) -> Option<Ball> {
    match other {
        View::Ball(_) if !spend(1, weight) => Some(Ball::nan()),
        View::Ball(x) => (weight == DIVISION && x.is_vague()).then(Ball::unknown),
        _ => (!spend(1, 0)).then(Ball::nan),
    }
}

impl Neg for Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        Ball {
            mid: -self.mid,
            ..self
        }
    }
}

impl Neg for &Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        -self.clone()
    }
}
