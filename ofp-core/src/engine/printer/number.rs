//! Float literals, and how the user's code names its float type and so must spell a constant.

use super::precedence::Text;
use crate::model::FloatType;

/// Every digit that the type holds, spelled so that it can be pasted into Rust. A value that the
/// type cannot hold, as in mixed code, has those of an f64.
pub fn exact(value: f64, float: FloatType) -> String {
    let name = float.name();
    match value {
        f64::INFINITY => format!("{name}::INFINITY"),
        f64::NEG_INFINITY => format!("{name}::NEG_INFINITY"),
        _ if value.is_nan() => format!("{name}::NAN"),
        _ if float == FloatType::F32 && float.round(value) == value => {
            format!("{:?}", value as f32)
        }
        _ => format!("{value:?}"),
    }
}

/// The shortest Rust literal that reads back as `value`, rounded to `float`.
pub fn literal_in(float: FloatType, value: f64) -> String {
    let (value, name) = (float.round(value), float.name());
    let sign = if value < 0.0 { "-" } else { "" };
    let (plain, scientific) = match float {
        FloatType::F32 => (exact(value, float), format!("{:e}", value as f32)),
        FloatType::F64 => (exact(value, float), format!("{value:e}")),
    };
    match value.abs() {
        size if size == float.greatest() => format!("{sign}{name}::MAX"),
        size if size == float.least_normal() => format!("{sign}{name}::MIN_POSITIVE"),
        size if size == float.epsilon() => format!("{sign}{name}::EPSILON"),
        1e5..f64::INFINITY if scientific.len() < plain.len() => scientific,
        _ => plain,
    }
}

/// The same as source code has it: with long runs of digits in groups of three.
pub fn grouped_literal(float: FloatType, value: f64) -> String {
    grouped(literal_in(float, value))
}

/// The same with a suffix, where nothing else gives its type.
pub fn suffixed_literal(float: FloatType, value: f64) -> String {
    match grouped_literal(float, value) {
        named if named.contains("::") => named,
        digits => format!("{digits}_{}", float.name()),
    }
}

/// A number's text with long runs of digits in groups of three.
pub fn grouped(text: String) -> String {
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if text.contains("::") || whole.len().max(fraction.len()) <= 5 {
        return text;
    }
    let joined = |groups: Vec<&[u8]>| String::from_utf8_lossy(&groups.join(&b'_')).into_owned();
    let whole = joined(whole.as_bytes().rchunks(3).rev().collect());
    let point = if fraction.is_empty() { "" } else { "." };
    let fraction = joined(fraction.as_bytes().chunks(3).collect());
    format!("{sign}{whole}{point}{fraction}{exponent}")
}

/// The traits that make a type parameter a float, by the words in their names.
const FLOAT_BOUNDS: [&str; 6] = ["Float", "Real", "Field", "Scalar", "Num", "Flt"];

/// How a value of the type is made.
#[derive(Clone, Debug, PartialEq)]
enum Spelling {
    /// With a literal: `f32`, `f64`, or an alias that is either.
    Literal,
    /// A type parameter with these bounds, and this function of it that takes an `f64`.
    Generic(String, &'static str),
}

/// A float type, as some code names it.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberType {
    /// As the user's code writes it.
    pub name: String,
    /// The type at which the cure was verified.
    pub float: FloatType,
    /// Whether it is a type parameter in a file that uses `num_traits`.
    pub has_num_traits: bool,
    spelling: Spelling,
}

impl NumberType {
    /// `f32` or `f64` itself.
    pub fn plain(float: FloatType) -> Self {
        Self::alias(float.name(), float)
    }

    /// A name that stands for one of them, by the build's features.
    pub fn alias(name: &str, float: FloatType) -> Self {
        Self {
            name: name.into(),
            float,
            has_num_traits: false,
            spelling: Spelling::Literal,
        }
    }

    /// A type parameter that has the functions of `num_traits::Float`.
    pub fn of_parameter(name: &str, float: FloatType) -> Self {
        Self {
            spelling: Spelling::Generic("Float".into(), "from"),
            ..Self::alias(name, float)
        }
    }

    /// The first type parameter whose bounds suggest a float. How its author converts shows in
    /// the names and paths that the file `says`.
    pub fn generic(
        parameters: &[(String, String)],
        says: impl Fn(&str) -> bool,
        float: FloatType,
    ) -> Option<Self> {
        let is_float = |bounds: &str| FLOAT_BOUNDS.iter().any(|word| bounds.contains(word));
        let (name, bounds) = parameters.iter().find(|(_, bounds)| is_float(bounds))?;
        let uses = |function| says(&format!("{name}::{function}"));
        let from = match bounds.contains("Field") || uses("from_f64") && !uses("from") {
            true => "from_f64",
            false => "from",
        };
        Some(Self {
            name: name.clone(),
            float,
            has_num_traits: says("num_traits"),
            spelling: Spelling::Generic(bounds.clone(), from),
        })
    }

    /// Whether the code may be compiled at another type than the verified one.
    pub fn is_open(&self) -> bool {
        self.name != self.float.name()
    }

    /// Whether it is a type parameter.
    pub fn is_generic(&self) -> bool {
        self.spelling != Spelling::Literal
    }

    /// `<T: Float>` for a helper, or nothing.
    pub fn parameter(&self) -> String {
        match &self.spelling {
            Spelling::Literal => String::new(),
            Spelling::Generic(bounds, _) => format!("<{}: {bounds}>", self.name),
        }
    }

    /// A constant of this type.
    pub fn literal(&self, value: f64) -> String {
        let text = grouped_literal(self.float, value);
        match (value, text.split_once("::")) {
            (0.0, _) if self.is_generic() => self.associated("zero()"),
            (1.0, _) if self.is_generic() => self.associated("one()"),
            (_, Some((_, item))) if !text.starts_with('-') => self.associated(item),
            _ => self.converted(&text),
        }
    }

    /// An integer expression as a number of this type.
    pub fn of_integer(&self, integer: &str) -> Text {
        match self.is_generic() {
            true => Text::atom(self.converted(integer)),
            false => Text::atom(integer).cast(&self.name),
        }
    }

    /// A constant of the verified type, as one of this type.
    fn converted(&self, constant: &str) -> String {
        match &self.spelling {
            Spelling::Literal => constant.into(),
            Spelling::Generic(_, from) => format!("{}::{from}({constant}).unwrap()", self.name),
        }
    }

    /// The same for one that has a name, and so a type of its own.
    pub fn named(&self, constant: &str) -> Text {
        match &self.spelling {
            Spelling::Literal if self.is_open() => {
                Text::atom(format!("({constant} as {})", self.name))
            }
            _ => Text::atom(self.converted(constant)),
        }
    }

    /// What stands for `f64::NAME`, a constant or a function.
    pub fn associated(&self, item: &str) -> String {
        let function = match item {
            _ if !self.is_generic() => item,
            "EPSILON" => "epsilon()",
            "MAX" => "max_value()",
            "MIN" => "min_value()",
            "MIN_POSITIVE" => "min_positive_value()",
            "INFINITY" => "infinity()",
            "NEG_INFINITY" => "neg_infinity()",
            "NAN" => "nan()",
            _ => item,
        };
        format!("{}::{function}", self.name)
    }

    /// A comparison, which the compiler folds away, of the type with the verified one. `symbol` is
    /// `==` or `!=`.
    pub fn compared_with_verified(&self, symbol: &str) -> Text {
        let (own, verified) = match self.is_generic() {
            true => (
                "EPSILON",
                self.converted(&format!("{}::EPSILON", self.float.name())),
            ),
            false => ("MANTISSA_DIGITS", self.float.bits().to_string()),
        };
        Text::atom(self.associated(own)).infix(symbol, &Text::atom(verified))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_literals_are_grouped() {
        let written =
            [0.1, -1_000_000.1, 1.234_567e-30, 1e24].map(|v| grouped_literal(FloatType::F64, v));
        assert_eq!(written, ["0.1", "-1_000_000.1", "1.234_567e-30", "1e24"]);
        assert_eq!(grouped_literal(FloatType::F32, 0.1f32.into()), "0.1");
    }
}
