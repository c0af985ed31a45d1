//! Real constants: recognising `PI` and its kin by value, and folding constant expressions.

use std::f64::consts;
use std::rc::Rc;
use std::sync::LazyLock;

use rug::Float;
use rug::float::Constant;

use super::{Expr, Form, Graph};
use crate::engine::eval::{MAX_PRECISION, apply};
use crate::model::FloatType;

/// The bits that symbolic work keeps in its coefficients.
pub const PRECISION: u32 = 384;

/// Whether `value`, computed from numbers of the size of `scale`, is a zero blurred by rounding.
pub fn is_noise(value: &Float, scale: &Float) -> bool {
    match (value.get_exp(), scale.get_exp()) {
        (Some(value), Some(scale)) => i64::from(scale) - i64::from(value) > 280,
        _ => value.is_zero(),
    }
}

/// The constants of `f64::consts`, with their true values.
static NAMED: LazyLock<Vec<(&str, f64, Float)>> = LazyLock::new(|| {
    let exact = |n: u32| Float::with_val(MAX_PRECISION + 64, n);
    let pi = || Float::with_val(MAX_PRECISION + 64, Constant::Pi);
    let (ln_2, ln_10) = (exact(2).ln(), exact(10).ln());
    macro_rules! named {
        ($($name:ident = $value:expr,)+) => { vec![$((stringify!($name), consts::$name, $value)),+] };
    }
    named![
        PI = pi(),
        TAU = pi() * 2,
        FRAC_PI_2 = pi() / 2,
        FRAC_PI_3 = pi() / 3,
        FRAC_PI_4 = pi() / 4,
        FRAC_PI_6 = pi() / 6,
        FRAC_PI_8 = pi() / 8,
        FRAC_1_PI = 1 / pi(),
        FRAC_2_PI = 2 / pi(),
        FRAC_2_SQRT_PI = 2 / pi().sqrt(),
        SQRT_2 = exact(2).sqrt(),
        FRAC_1_SQRT_2 = exact(2).recip_sqrt(),
        E = exact(1).exp(),
        LOG2_E = 1 / ln_2.clone(),
        LOG10_E = 1 / ln_10.clone(),
        LOG2_10 = ln_10.clone() / &ln_2,
        LOG10_2 = ln_2.clone() / &ln_10,
        LN_2 = ln_2,
        LN_10 = ln_10,
    ]
});

/// The name that this value has in the `consts` of `float`.
pub fn constant_name(float: FloatType, value: f64) -> Option<&'static str> {
    let is_it = |named: &&(&str, f64, Float)| float.round(named.1) == float.round(value);
    NAMED.iter().find(is_it).map(|named| named.0)
}

/// The true value of the constant of `consts` that this one is, with either sign.
pub fn named_constant(float: FloatType, value: f64) -> Option<Float> {
    let (.., exact) = NAMED
        .iter()
        .find(|named| float.round(named.1) == value.abs())?;
    Some(if value < 0.0 {
        -exact.clone()
    } else {
        exact.clone()
    })
}

/// Whether the constant that is written so, and has this value, is one that no edit will change:
/// an item of a float type, or one that has both the name and the value of an item of `consts`.
pub fn is_standard_constant(path: &str, float: FloatType, value: f64) -> bool {
    let mut words = path.rsplit("::");
    let name = words.next();
    matches!(words.next(), Some("f32" | "f64")) || constant_name(float, value) == name
}

/// Whether a constant, a function or a macro is named for this value, as `S::ONE`, `T::two()` and
/// `half!()` are. Nobody will give it another.
pub fn is_named_for(path: &str, value: f64) -> bool {
    const WHOLE: [&str; 11] = [
        "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    ];
    let name = path.rsplit("::").next().unwrap_or(path);
    let name = name.trim_end_matches(['(', ')', '!']).to_lowercase();
    let (sign, word) = match name.split_once('_') {
        Some(("neg" | "minus", word)) => (-1.0, word),
        _ => (1.0, &*name),
    };
    let whole = WHOLE.iter().position(|it| *it == word).map(|it| it as f64);
    whole.or((word == "half").then_some(0.5)) == Some(sign * value)
}

/// Whether a number written as `digits` could be mistaken for one of `f64::consts`.
pub fn resembles_constant(digits: &str) -> bool {
    let decimals = digits
        .split_once('.')
        .map_or(0, |parts| parts.1.len().min(14));
    let value = digits.parse::<f64>().ok().filter(|_| decimals >= 2);
    value.is_some_and(|value| {
        NAMED
            .iter()
            .any(|named| (value - named.1).abs() < 0.1_f64.powi(decimals as i32))
    })
}

impl Graph {
    /// What a constant in the user's code stands for: `PI` under any name means π.
    pub fn meaning(&self, value: f64) -> Expr<'_> {
        self.meaning_in(FloatType::F64, value)
    }

    /// The same for a constant of this type.
    pub fn meaning_in(&self, float: FloatType, value: f64) -> Expr<'_> {
        let form = match named_constant(float, value) {
            Some(exact) => self.real_form(&exact),
            None => Form::Number(value.to_bits()),
        };
        self.typed_node(float, form, &[])
    }

    /// π.
    pub fn pi(&self) -> Expr<'_> {
        self.meaning(consts::PI)
    }

    /// A computed constant: an f64 or a named constant if only rounding tells them apart.
    pub fn real(&self, value: &Float) -> Expr<'_> {
        let known = self.meaning(value.to_f64());
        let near = |known: Float| is_noise(&(known - value), value);
        if known.constant_value().is_none_or(near) && value.is_finite() {
            return known;
        }
        self.node(self.real_form(value), &[])
    }

    /// The one [`Form::Real`] for this value.
    pub(super) fn real_form(&self, value: &Float) -> Form {
        let (mut reals, mut index) = (self.reals.borrow_mut(), self.real_index.borrow_mut());
        let alike = index.entry(value.to_f64().to_bits()).or_default();
        let known = alike.iter().copied().find(|&at| *reals[at] == *value);
        Form::Real(known.unwrap_or_else(|| {
            alike.push(reals.len());
            reals.push(Rc::new(value.clone()));
            reals.len() - 1
        }))
    }

    /// The value of [`Form::Real`].
    pub fn real_value(&self, index: usize) -> Rc<Float> {
        self.reals.borrow()[index].clone()
    }
}

impl Expr<'_> {
    /// What the nearest f64 leaves out of a real constant.
    pub fn remainder(self) -> f64 {
        let rest = |value: Float| (value.clone() - value.to_f64()).to_f64();
        self.constant_value().map_or(0.0, rest)
    }

    /// Its value at [`PRECISION`], if it is a finite constant. `sin(pi)` is exactly zero.
    pub fn constant_value(self) -> Option<Float> {
        if !self.is_constant() {
            return None;
        }
        let mut values: Vec<(Expr<'_>, Float)> = Vec::new();
        for e in self.nodes() {
            let of = |operand: &Expr<'_>| &values[values.partition_point(|v| v.0 < *operand)].1;
            let operands: Vec<&Float> = e.operands().iter().map(of).collect();
            let mut value = apply(e, &operands, PRECISION).0;
            let keeps_scale = e.op().is_some_and(|op| matches!(op.spelling(), "*" | "/"));
            let moderate = |x: &&Float| x.get_exp().is_some_and(|exponent| exponent < 8);
            let vanishes = |x: &&Float| (e.is_sum() || moderate(x)) && is_noise(&value, x);
            if !keeps_scale && operands.iter().any(vanishes) {
                value = Float::new(PRECISION);
            }
            values.push((e, value.is_finite().then_some(value)?));
        }
        values.pop().map(|last| last.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_vouches_only_for_its_own_value() {
        assert!(
            is_named_for("S::ONE", 1.0)
                && is_named_for("T::neg_one()", -1.0)
                && is_named_for("half!()", 0.5)
        );
        assert!(!is_named_for("S::ONE", 2.0) && !is_named_for("S::LIMIT", 1.0));
    }
}
