//! Where the text of an expression needs parentheses.

use std::fmt;

use crate::model::Op;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// An `if`, a block, or anything else that is never an operand as it stands.
    Loose,
    /// `a || b`.
    Or,
    /// `a && b`.
    And,
    /// `a < b`.
    Comparison,
    /// What the left of `<` needs: no cast at its end, after which `<` opens generic arguments.
    BeforeLess,
    /// `a + b`.
    Sum,
    /// `a * b`.
    Product,
    /// `a as f32`.
    Cast,
    /// `-a`.
    Prefix,
    /// A name, a literal, a call or a field.
    Atom,
}

use Precedence::{And, Atom, BeforeLess, Cast, Comparison, Loose, Or, Prefix, Product, Sum};

impl Precedence {
    /// That of an infix operator, then what its left and right operands need.
    pub fn of_operator(symbol: &str) -> [Self; 3] {
        match symbol {
            "||" => [Or, Or, And],
            "&&" => [And, And, Comparison],
            "<" => [Comparison, BeforeLess, Sum],
            "<=" | ">" | ">=" | "==" | "!=" => [Comparison, Sum, Sum],
            "+" | "-" => [Sum, Sum, Product],
            "*" | "/" | "%" => [Product, Product, Cast],
            _ => [Loose, Prefix, Prefix],
        }
    }
}

/// The source of an expression, without parentheses around it.
#[derive(Clone, Debug)]
pub struct Text(pub String, pub Precedence);

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl Text {
    /// A name, or something as tight.
    pub fn atom(text: impl Into<String>) -> Self {
        Self(text.into(), Atom)
    }

    /// A block, or anything else that an operator must not reach into.
    pub fn loose(text: impl Into<String>) -> Self {
        Self(text.into(), Loose)
    }

    /// As it is written in a place that needs this precedence.
    pub fn at(&self, needed: Precedence) -> String {
        let ends_in_cast = || {
            let is_closed = self.0.ends_with([')', ']']);
            self.1 == Cast || !is_closed && self.0.split_whitespace().nth_back(1) == Some("as")
        };
        match self.1 < needed || needed == BeforeLess && ends_in_cast() {
            true => format!("({self})"),
            false => self.0.clone(),
        }
    }

    /// Without white space, to compare it with another.
    pub fn squeezed(&self) -> String {
        self.0.split_whitespace().collect()
    }

    /// With an operator and its right operand after it.
    pub fn infix(&self, symbol: &str, other: &Self) -> Self {
        let [own, left, right] = Precedence::of_operator(symbol);
        Self(
            format!("{} {symbol} {}", self.at(left), other.at(right)),
            own,
        )
    }

    /// The same for an arithmetic operation.
    pub fn then(&self, op: Op, other: &Self) -> Self {
        self.infix(op.spelling(), other)
    }

    /// With a method call, such as `abs()`, after it.
    pub fn dot(&self, call: &str) -> Self {
        Self::atom(format!("{}.{call}", self.at(Atom)))
    }

    /// With `as` and a type after it.
    pub fn cast(&self, ty: &str) -> Self {
        Self(format!("{} as {ty}", self.at(Cast)), Cast)
    }

    /// The value behind this many references.
    pub fn read(&self, references: usize) -> Self {
        match references {
            0 => self.clone(),
            _ => Self("*".repeat(references) + &self.at(Prefix), Prefix),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_final_cast_is_enclosed_before_less() {
        let (x, n) = (Text::atom("x"), Text::atom("n").cast("f64"));
        for (left, expected) in [
            (n.clone(), "(n as f64) < x"),
            (x.infix("*", &n), "(x * n as f64) < x"),
            (n.infix("*", &x), "n as f64 * x < x"),
            (n.dot("abs()"), "(n as f64).abs() < x"),
        ] {
            assert_eq!(left.infix("<", &x).0, expected);
        }
    }
}
