//! How the user's code names its float type, and so how a fix must spell a constant.

use ofp_core::model::FloatType;

use super::precedence::Text;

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

/// The type of the replaced expression.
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

    /// The first type parameter whose bounds suggest a float. `file` shows how its author converts.
    pub fn generic(parameters: &[(String, String)], file: &str, float: FloatType) -> Option<Self> {
        let is_float = |bounds: &str| FLOAT_BOUNDS.iter().any(|word| bounds.contains(word));
        let (name, bounds) = parameters.iter().find(|(_, bounds)| is_float(bounds))?;
        let uses = |function| file.contains(&format!("{name}::{function}("));
        let from = match bounds.contains("Field") || uses("from_f64") && !uses("from") {
            true => "from_f64",
            false => "from",
        };
        Some(Self {
            name: name.clone(),
            float,
            has_num_traits: file.contains("num_traits"),
            spelling: Spelling::Generic(bounds.clone(), from),
        })
    }

    /// Whether the code may be compiled at another type than the verified one.
    pub fn is_open(&self) -> bool {
        self.name != self.float.name()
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
        match (&self.spelling, value) {
            (Spelling::Generic(..), 0.0) => format!("{}::zero()", self.name),
            (Spelling::Generic(..), 1.0) => format!("{}::one()", self.name),
            _ if self.float == FloatType::F32 => self.converted(&format!("{:?}", value as f32)),
            _ => self.converted(&format!("{value:?}")),
        }
    }

    /// A constant of the verified type, as one of this type.
    pub fn converted(&self, constant: &str) -> String {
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
            _ if self.spelling == Spelling::Literal => item,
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

    /// A test, which the compiler folds away, that the type is the verified one.
    pub fn is_verified_type(&self) -> String {
        match &self.spelling {
            Spelling::Literal => format!("{}::MANTISSA_DIGITS == {}", self.name, self.float.bits()),
            Spelling::Generic(..) => {
                let epsilon = self.converted(&format!("{}::EPSILON", self.float.name()));
                format!("{} == {epsilon}", self.associated("EPSILON"))
            }
        }
    }
}
