//! The operators that a trace can hold: spelling, f64 value and partial derivatives.

use std::f64::consts::{LN_2, LN_10, PI};

use super::FloatType;

macro_rules! operators {
    (|$a:ident, $b:ident, $c:ident| -> $y:ident;
     $($op:ident, $spelling:literal, $value:expr, [$($partial:expr),+];)+) => {
        /// An operator or method of `f64`. The receiver of a method is its first operand.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Op {
            $(#[doc = concat!("`", $spelling, "`")] $op,)+
        }

        impl Op {
            /// Every operator, indexed by `op as usize`.
            pub const ALL: &'static [Op] = &[$(Op::$op),+];

            /// The Rust symbol or method name.
            pub const fn spelling(self) -> &'static str {
                match self { $(Op::$op => $spelling,)+ }
            }

            /// How many operands it takes.
            pub const fn arity(self) -> usize {
                match self { $(Op::$op => [$(stringify!($partial)),+].len(),)+ }
            }

            /// The f64 result. Operands past the arity are ignored.
            #[inline]
            pub fn apply(self, [$a, $b, $c]: [f64; 3]) -> f64 {
                match self { $(Op::$op => $value,)+ }
            }

            /// The result in the arithmetic of `float`, to which the operands are first rounded.
            #[inline]
            pub fn apply_in(self, float: FloatType, operands: [f64; 3]) -> f64 {
                if float == FloatType::F64 {
                    return self.apply(operands);
                }
                let [$a, $b, $c] = operands.map(|operand| operand as f32);
                f64::from(match self { $(Op::$op => $value,)+ })
            }

            /// The derivative by each operand, given the result, and zeros past the arity.
            #[inline]
            pub fn partials(self, [$a, $b, $c]: [f64; 3], $y: f64) -> [f64; 3] {
                match self { $(Op::$op => padded([$($partial),+]),)+ }
            }
        }
    };
}

operators! {
    |a, b, c| -> y;
    Add, "+", a + b, [1.0, 1.0];
    Sub, "-", a - b, [1.0, -1.0];
    Mul, "*", a * b, [b, a];
    Div, "/", a / b, [1.0 / b, -y / b];
    Rem, "%", a % b, [1.0, -(a / b).trunc()];
    Neg, "-", -a, [-1.0];
    Abs, "abs", a.abs(), [a.signum()];
    Recip, "recip", a.recip(), [-y * y];
    Sqrt, "sqrt", a.sqrt(), [0.5 / y];
    Cbrt, "cbrt", a.cbrt(), [1.0 / (3.0 * y * y)];
    Exp, "exp", a.exp(), [y];
    Exp2, "exp2", a.exp2(), [y * LN_2];
    ExpM1, "exp_m1", a.exp_m1(), [y + 1.0];
    Ln, "ln", a.ln(), [1.0 / a];
    Log2, "log2", a.log2(), [1.0 / (a * LN_2)];
    Log10, "log10", a.log10(), [1.0 / (a * LN_10)];
    Log, "log", a.log(b), [1.0 / (a * b.ln()), -y / (b * b.ln())];
    Ln1p, "ln_1p", a.ln_1p(), [1.0 / (1.0 + a)];
    Sin, "sin", a.sin(), [a.cos()];
    Cos, "cos", a.cos(), [-a.sin()];
    Tan, "tan", a.tan(), [1.0 + y * y];
    Asin, "asin", a.asin(), [1.0 / ((1.0 - a) * (1.0 + a)).sqrt()];
    Acos, "acos", a.acos(), [-1.0 / ((1.0 - a) * (1.0 + a)).sqrt()];
    Atan, "atan", a.atan(), [1.0 / (1.0 + a * a)];
    Atan2, "atan2", a.atan2(b), [b / a.hypot(b) / a.hypot(b), -a / a.hypot(b) / a.hypot(b)];
    Sinh, "sinh", a.sinh(), [a.cosh()];
    Cosh, "cosh", a.cosh(), [a.sinh()];
    Tanh, "tanh", a.tanh(), [a.cosh().powi(-2)];
    Asinh, "asinh", a.asinh(), [1.0 / a.hypot(1.0)];
    Acosh, "acosh", a.acosh(), [1.0 / ((a - 1.0).sqrt() * (a + 1.0).sqrt())];
    Atanh, "atanh", a.atanh(), [1.0 / ((1.0 - a) * (1.0 + a))];
    Powi, "powi", a.powi(b as i32), [b * a.powf(b - 1.0), 0.0];
    Powf, "powf", a.powf(b), [b * a.powf(b - 1.0), y * a.abs().ln()];
    Hypot, "hypot", a.hypot(b), [a / y, b / y];
    MulAdd, "mul_add", a.mul_add(b, c), [b, a, 1.0];
    Min, "min", a.min(b), [unit(y == a), unit(y != a)];
    Max, "max", a.max(b), [unit(y == a), unit(y != a)];
    Clamp, "clamp", if a.is_nan() { a } else { a.max(b).min(c) }, [unit(y == a), unit(a < b), unit(a > c)];
    Floor, "floor", a.floor(), [0.0];
    Ceil, "ceil", a.ceil(), [0.0];
    Round, "round", a.round(), [0.0];
    RoundTiesEven, "round_ties_even", a.round_ties_even(), [0.0];
    Trunc, "trunc", a.trunc(), [0.0];
    Fract, "fract", a.fract(), [1.0];
    Signum, "signum", a.signum(), [0.0];
    Copysign, "copysign", a.copysign(b), [a.signum() * b.signum(), 0.0];
    RemEuclid, "rem_euclid", a.rem_euclid(b), [1.0, -a.div_euclid(b)];
    ToDegrees, "to_degrees", a.to_degrees(), [180.0 / PI];
    ToRadians, "to_radians", a.to_radians(), [PI / 180.0];
}

fn unit(holds: bool) -> f64 {
    f64::from(u8::from(holds))
}

#[inline]
fn padded<const N: usize>(values: [f64; N]) -> [f64; 3] {
    std::array::from_fn(|i| if i < N { values[i] } else { 0.0 })
}

impl Op {
    /// The operator that the `f64` method of this name computes.
    pub fn from_method(name: &str) -> Option<Op> {
        let mut methods = Op::ALL.iter().copied().filter(|op| op.is_method());
        methods.find(|op| op.spelling() == name)
    }

    /// Whether Rust spells it as a method rather than a symbol.
    pub const fn is_method(self) -> bool {
        self.spelling().len() > 1
    }

    /// Whether its result can differ from the exact one.
    pub const fn rounds(self) -> bool {
        use Op::*;
        !matches!(self, Neg | Abs | Min | Max | Clamp | Signum | Copysign)
            && !matches!(self, Floor | Ceil | Round | RoundTiesEven | Trunc)
    }

    /// The factor by which the operation multiplies each operand's relative error.
    pub fn conditions(self, operands: [f64; 3], result: f64) -> [f64; 3] {
        match self {
            // Stated outright, since the general formula overflows at extreme exponents.
            Op::Mul | Op::Div => [1.0, 1.0, 0.0],
            Op::Recip => [1.0, 0.0, 0.0],
            Op::Powi => [operands[1].abs(), 0.0, 0.0],
            Op::Powf => {
                let [base, power, _] = operands;
                let by_power = if base == 0.0 {
                    0.0
                } else {
                    power * base.abs().ln()
                };
                [power.abs(), by_power.abs(), 0.0]
            }
            Op::Exp => [operands[0].abs(), 0.0, 0.0],
            Op::Ln | Op::Log2 | Op::Log10 => [1.0 / operands[0].ln().abs(), 0.0, 0.0],
            _ => {
                let partials = self.partials(operands, result);
                std::array::from_fn(|i| match (operands[i], partials[i]) {
                    (0.0, _) | (_, 0.0) => 0.0,
                    (operand, partial) => (operand / result * partial).abs(),
                })
            }
        }
    }
}
