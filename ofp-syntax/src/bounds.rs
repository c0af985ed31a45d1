//! The value of a range or a number in the attribute, where the compiler cannot be asked.

use std::f64::consts;

use ofp_core::model::FloatType;
use syn::{BinOp, Error, Expr, RangeLimits, Result, UnOp};

use crate::shape::{self, bare};

/// The least and greatest finite values of a type in a range.
pub fn ends(written: &Expr, integer: bool, float: FloatType) -> Result<(f64, f64)> {
    let Expr::Range(range) = bare(written) else {
        return Err(Error::new_spanned(
            written,
            "expected a range, like `-1.0..=1.0`",
        ));
    };
    let (greatest, end) = (float.greatest(), |end| {
        number(end).map(|end| float.round(end))
    });
    let low = range.start.as_deref().map_or(Ok(-greatest), end)?;
    let high = match (range.end.as_deref().map(end).transpose()?, range.limits) {
        (None, _) => greatest,
        (Some(end), RangeLimits::Closed(_)) => end,
        (Some(end), _) if integer => end.ceil() - 1.0,
        (Some(end), _) if end.is_nan() => end,
        (Some(end), _) => float.at_ordinal(float.ordinal(end.max(-greatest)) - 1),
    };
    if low.is_nan() || high.is_nan() || low.max(-greatest) > high.min(greatest) {
        let message = "this range is empty; put the lower end first";
        return Err(Error::new_spanned(written, message));
    }
    Ok((low.max(-greatest), high.min(greatest)))
}

/// The value of arithmetic on literals and the standard library's constants.
pub fn number(written: &Expr) -> Result<f64> {
    let value = match bare(written) {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => Some(-number(&unary.expr)?),
        Expr::Binary(binary) => {
            let (left, right) = (number(&binary.left)?, number(&binary.right)?);
            match binary.op {
                BinOp::Add(_) => Some(left + right),
                BinOp::Sub(_) => Some(left - right),
                BinOp::Mul(_) => Some(left * right),
                BinOp::Div(_) => Some(left / right),
                _ => None,
            }
        }
        Expr::Path(path) => {
            let mut names = path.path.segments.iter().rev().map(|s| s.ident.to_string());
            let name = names.next().unwrap_or_default();
            constant(&names.next().unwrap_or_default(), &name)
        }
        other => shape::literal(other).map(|(value, _)| value),
    };
    value.ok_or_else(|| {
        let message = "the attribute cannot compute this; write a number, or a standard \
                       constant such as `f64::MAX` or `PI`";
        Error::new_spanned(written, message)
    })
}

/// The value of one of the standard library's constants.
pub fn constant(owner: &str, name: &str) -> Option<f64> {
    if let Some(bits) = owner.strip_prefix(['i', 'u']) {
        let bits: i32 = if bits == "size" {
            64
        } else {
            bits.parse().ok()?
        };
        let signed = owner.starts_with('i');
        let size = 2f64.powi(bits - i32::from(signed));
        return match name {
            "MAX" => Some(size - 1.0),
            "MIN" => Some(if signed { -size } else { 0.0 }),
            _ => None,
        };
    }
    Some(match (owner, name) {
        ("f64", "MAX") => f64::MAX,
        ("f64", "MIN") => f64::MIN,
        ("f64", "MIN_POSITIVE") => f64::MIN_POSITIVE,
        ("f64", "EPSILON") => f64::EPSILON,
        ("f32", "MAX") => f32::MAX.into(),
        ("f32", "MIN") => f32::MIN.into(),
        ("f32", "MIN_POSITIVE") => f32::MIN_POSITIVE.into(),
        ("f32", "EPSILON") => f32::EPSILON.into(),
        (_, "INFINITY") => f64::INFINITY,
        (_, "NEG_INFINITY") => f64::NEG_INFINITY,
        (_, "PI") => consts::PI,
        (_, "TAU") => consts::TAU,
        (_, "E") => consts::E,
        (_, "LN_2") => consts::LN_2,
        (_, "LN_10") => consts::LN_10,
        (_, "SQRT_2") => consts::SQRT_2,
        (_, "FRAC_1_SQRT_2") => consts::FRAC_1_SQRT_2,
        (_, "FRAC_1_PI") => consts::FRAC_1_PI,
        (_, "FRAC_PI_2") => consts::FRAC_PI_2,
        (_, "FRAC_PI_3") => consts::FRAC_PI_3,
        (_, "FRAC_PI_4") => consts::FRAC_PI_4,
        (_, "FRAC_PI_6") => consts::FRAC_PI_6,
        (_, "FRAC_PI_8") => consts::FRAC_PI_8,
        _ => return None,
    })
}
