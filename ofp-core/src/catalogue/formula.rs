//! The parser for the catalogue's formulas and for users' declarations.

use super::{Entry, entries, find};
use crate::model::Op;

/// An expression over names, the operators of `f64` and the catalogue.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// A literal. It is never negative: a sign is an [`Op::Neg`].
    Number(f64),
    /// The exact number π.
    Pi,
    /// A variable.
    Name(String),
    /// An operator or method of `f64`, with as many operands as it takes.
    Op(Op, Vec<Formula>),
    /// A catalogued function, with as many arguments as it takes.
    Special(&'static Entry, Vec<Formula>),
}

/// The names in `f64::consts`, as the numbers that they round.
const CONSTANTS: &[(&str, &str)] = &[
    ("PI", "pi"),
    ("TAU", "2 * pi"),
    ("E", "exp(1)"),
    ("SQRT_2", "sqrt(2)"),
    ("LN_2", "ln(2)"),
    ("LN_10", "ln(10)"),
    ("LOG2_E", "1 / ln(2)"),
    ("LOG2_10", "log2(10)"),
    ("LOG10_E", "1 / ln(10)"),
    ("LOG10_2", "log10(2)"),
    ("FRAC_PI_2", "pi / 2"),
    ("FRAC_PI_3", "pi / 3"),
    ("FRAC_PI_4", "pi / 4"),
    ("FRAC_PI_6", "pi / 6"),
    ("FRAC_PI_8", "pi / 8"),
    ("FRAC_1_PI", "1 / pi"),
    ("FRAC_2_PI", "2 / pi"),
    ("FRAC_1_SQRT_2", "1 / sqrt(2)"),
    ("FRAC_2_SQRT_PI", "2 / sqrt(pi)"),
    ("EULER_GAMMA", "-digamma(1)"),
    ("GOLDEN_RATIO", "(1 + sqrt(5)) / 2"),
];

/// Bounds the depth of a formula, so that nothing that walks it overflows the stack.
const MAX_OPERANDS: usize = 250;

/// Parses Rust arithmetic in which a call is written `sqrt(x)` or `x.sqrt()`.
///
/// A path means its last segment. The error is a sentence for the formula's author.
pub fn parse(text: &str) -> Result<Formula, String> {
    let mut parser = Parser {
        rest: text,
        operands: 0,
    };
    let formula = parser.sum()?;
    if parser.rest.is_empty() {
        Ok(formula)
    } else {
        Err(parser.expected("an operator"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    operands: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest
            .strip_prefix(token)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {what} at the end of the formula"),
            rest if rest.starts_with('^') => {
                "`^` is not a power in Rust; write `x.powi(2)` or `x.powf(y)`".into()
            }
            rest => format!("expected {what} at `{rest}`"),
        }
    }

    fn chain(
        &mut self,
        ops: &[Op],
        operand: fn(&mut Self) -> Result<Formula, String>,
    ) -> Result<Formula, String> {
        let mut left = operand(self)?;
        while let Some(&op) = ops.iter().find(|op| self.eat(op.spelling())) {
            left = Formula::Op(op, vec![left, operand(self)?]);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<Formula, String> {
        self.chain(&[Op::Add, Op::Sub], |parser| {
            parser.chain(&[Op::Mul, Op::Div, Op::Rem], Self::signed)
        })
    }

    fn signed(&mut self) -> Result<Formula, String> {
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            return Err(format!(
                "the formula is too long: it may have {MAX_OPERANDS} operands"
            ));
        }
        if self.eat("-") {
            Ok(Formula::Op(Op::Neg, vec![self.signed()?]))
        } else {
            self.methods()
        }
    }

    fn methods(&mut self) -> Result<Formula, String> {
        let mut receiver = self.atom()?;
        while self.eat(".") {
            let name = self.word("a method's name")?;
            if !self.eat("(") {
                return Err(self.expected(&format!("`(` after `.{name}`")));
            }
            receiver = call(name, self.arguments(vec![receiver])?)?;
        }
        Ok(receiver)
    }

    fn arguments(&mut self, mut arguments: Vec<Formula>) -> Result<Vec<Formula>, String> {
        while !self.eat(")") {
            arguments.push(self.sum()?);
            if !self.eat(",") && !self.rest.starts_with(')') {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(arguments)
    }

    fn word(&mut self, what: &str) -> Result<&'a str, String> {
        self.rest = self.rest.trim_start();
        if !self
            .rest
            .starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            return Err(self.expected(what));
        }
        Ok(self.take_while(|c| c.is_alphanumeric() || c == '_'))
    }

    fn atom(&mut self) -> Result<Formula, String> {
        if self.eat("(") {
            let inner = self.sum()?;
            return if self.eat(")") {
                Ok(inner)
            } else {
                Err(self.expected("an operator or `)`"))
            };
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return self.number();
        }
        let mut is_path = self.eat("::");
        let mut name = self.word("a number, a name or `(`")?;
        while self.eat("::") {
            (is_path, name) = (true, self.word("a name")?);
        }
        if self.eat("(") {
            return call(name, self.arguments(Vec::new())?);
        }
        match CONSTANTS.iter().find(|(constant, _)| *constant == name) {
            Some((_, meaning)) => parse(meaning),
            None if is_path => Err(format!(
                "`{name}` is not a constant of `f64::consts`; write its value"
            )),
            None if name == "pi" => Ok(Formula::Pi),
            None => Ok(Formula::Name(name.into())),
        }
    }

    fn number(&mut self) -> Result<Formula, String> {
        let start = self.rest;
        let digit = |c: char| c.is_ascii_digit() || c == '_';
        self.take_while(digit);
        // In `2.sqrt()` the point starts a method call.
        if let Some(fraction) = self.rest.strip_prefix('.')
            && !fraction.trim_start().starts_with(char::is_alphabetic)
        {
            self.rest = fraction;
            self.take_while(digit);
        }
        if let Some(exponent) = self.rest.strip_prefix(['e', 'E']) {
            self.rest = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            self.take_while(digit);
        }
        let literal = &start[..start.len() - self.rest.len()];
        let suffix = self.take_while(char::is_alphanumeric);
        match literal.replace('_', "").parse::<f64>() {
            Ok(value) if value.is_finite() && matches!(suffix, "" | "f64" | "i32") => {
                Ok(Formula::Number(value))
            }
            _ => Err(format!("`{literal}{suffix}` is not an f64 literal")),
        }
    }
}

fn call(name: &str, arguments: Vec<Formula>) -> Result<Formula, String> {
    let given = arguments.len();
    let (arity, formula) = match (Op::from_method(name), find(name)) {
        (Some(op), _) => (op.arity(), Formula::Op(op, arguments)),
        (_, Some(entry)) => (entry.arity, Formula::Special(entry, arguments)),
        _ => return Err(unknown(name)),
    };
    if arity == given {
        return Ok(formula);
    }
    let plural = if arity == 1 { "" } else { "s" };
    let hint = if name == "log" {
        "; the natural logarithm is `ln`"
    } else {
        ""
    };
    Err(format!(
        "`{name}` takes {arity} argument{plural}, not {given}{hint}"
    ))
}

fn unknown(name: &str) -> String {
    let wanted = name.to_lowercase();
    let methods = Op::ALL
        .iter()
        .filter(|op| op.is_method())
        .map(|op| op.spelling());
    let distance = |known: &str| {
        let edits = strsim::osa_distance(&wanted, known);
        let part = wanted.len().min(known.len()) > 3
            && (known.contains(&wanted) || wanted.ends_with(known));
        let libm = find(known).is_some_and(|entry| entry.libm == Some(&wanted));
        if libm {
            Some(0)
        } else {
            (part || edits <= wanted.len().div_ceil(3)).then_some(edits)
        }
    };
    let known = methods.chain(entries().iter().map(|entry| entry.name));
    let mut close: Vec<_> = known
        .filter_map(|known| Some((distance(known)?, known)))
        .collect();
    close.sort_unstable();
    let close: Vec<_> = close
        .iter()
        .take(3)
        .map(|(_, known)| format!("`{known}`"))
        .collect();
    if close.is_empty() {
        format!(
            "unknown function `{name}`; use a method of f64 or a name in docs/internals/catalogue.md"
        )
    } else {
        format!(
            "unknown function `{name}`; did you mean {}?",
            close.join(" or ")
        )
    }
}
