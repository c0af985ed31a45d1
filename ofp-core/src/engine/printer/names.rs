//! Rust names for values that the user knows by an expression, and for those that a patch computes.

use crate::engine::graph::{Expr, Form};
use crate::model::Op;

/// A name that is longer than this is not built into another.
const SHORT: usize = 8;
/// Keywords, and the names that a generated module uses itself.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let libm loop macro match mod move mut override priv pub ref return self static \
    struct super tail term trait true try type typeof unsafe unsized use virtual where while yield";

/// A distinct snake-case name for each description, such as `rate` for `self.rate`.
pub fn identifiers<'a>(descriptions: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for description in descriptions {
        let is_plain = !description.contains([' ', '+', '/']) || description.ends_with(" as f64");
        let words = description
            .trim_end_matches(" as f64")
            .split(|c: char| !c.is_ascii_alphanumeric());
        let mut name = words
            .filter(|word| !word.is_empty() && *word != "self")
            .collect::<Vec<_>>()
            .join("_")
            .to_lowercase();
        if description.contains("len()") {
            name = "count".into();
        } else if !is_plain || name.is_empty() || name.len() > 24 {
            name = "operand".into();
        } else if name.starts_with(|c: char| c.is_ascii_digit())
            || RESERVED.split_whitespace().any(|word| word == name)
        {
            name = format!("field_{name}");
        }
        let numbered = (2..).map(|n| format!("{name}_{n}"));
        let free = [name.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| !names.contains(name));
        names.extend(free);
    }
    names
}

/// A name that says what a computed value is, such as `sin_x` or `ratio`. `name_of` knows the others.
pub fn describe<'g>(e: Expr<'g>, name_of: &dyn Fn(Expr<'g>) -> Option<String>) -> String {
    let operands = e.operands();
    let named = |i: usize| {
        let mut operand = *operands.get(i)?;
        while name_of(operand).is_none() && matches!(operand.form(), Form::Lift(_) | Form::Cast(_))
        {
            operand = operand.operands()[0];
        }
        name_of(operand).filter(|name| name.len() <= SHORT)
    };
    let joined = |word: &str, otherwise: &str| match (named(0), named(1)) {
        (Some(a), Some(b)) => format!("{a}_{word}_{b}"),
        _ => otherwise.into(),
    };
    let op = match e.form() {
        Form::Op(op) => op,
        Form::Polynomial(_) => return "series".into(),
        Form::Call(_) => {
            return e.callee().map_or_else(String::new, |callee| {
                format!("{}_value", identifiers([callee.name()].into_iter())[0])
            });
        }
        _ => {
            return operands.first().map_or("constant".into(), |&inner| {
                name_of(inner).unwrap_or_else(|| describe(inner, name_of))
            });
        }
    };
    let is_square = op == Op::Mul && operands[0] == operands[1] || e.small_exponent() == Some(2);
    let has_constant = operands.iter().any(|operand| operand.is_constant());
    match (op, named(0)) {
        (_, Some(base)) if is_square => format!("{base}_squared"),
        _ if is_square => "square".into(),
        (Op::Add, _) => joined("plus", "sum"),
        (Op::Sub, _) if operands[1].is_constant() => "offset".into(),
        (Op::Sub, _) => joined("minus", "difference"),
        (Op::Mul, _)
            if operands
                .iter()
                .any(|operand| operand.as_number() == Some(0.5)) =>
        {
            "half".into()
        }
        (Op::Mul, _) if has_constant => "scaled".into(),
        (Op::Mul, _) => joined("times", "product"),
        (Op::Div | Op::Recip, _) if operands[0].is_constant() || op == Op::Recip => {
            "inverse".into()
        }
        (Op::Div, _) => joined("over", "ratio"),
        (Op::Neg, _) => "negated".into(),
        (Op::Powi | Op::Powf, _) => "power".into(),
        (Op::Min, _) => "least".into(),
        (Op::Max, _) => "greatest".into(),
        (Op::Hypot, _) => "length".into(),
        (Op::Asin | Op::Acos | Op::Atan | Op::Atan2 | Op::ToRadians, _) => "angle".into(),
        (_, Some(argument)) if op.is_method() => format!("{}_{argument}", op.spelling()),
        (Op::Sqrt | Op::Cbrt, _) => "root".into(),
        (Op::Abs, _) => "size".into(),
        (Op::Sin, _) => "sine".into(),
        (Op::Cos, _) => "cosine".into(),
        (Op::Tan, _) => "tangent".into(),
        (Op::Exp | Op::Exp2, _) => "exponential".into(),
        (Op::ExpM1, _) => "growth".into(),
        (Op::Ln | Op::Ln1p | Op::Log2 | Op::Log10, _) => "logarithm".into(),
        (Op::Rem, _) => "remainder".into(),
        _ => op.spelling().into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_are_valid_and_distinct() {
        let described = [
            "x",
            "self.x",
            "self.0",
            "n as f64",
            "axis.angle()",
            "a + b",
            "self.type",
            "*T",
            "θ",
        ];
        let expected = [
            "x",
            "x_2",
            "field_0",
            "n",
            "axis_angle",
            "operand",
            "field_type",
            "t",
            "operand_2",
        ];
        assert_eq!(super::identifiers(described.into_iter()), expected);
    }
}
