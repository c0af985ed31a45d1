//! The cure for one expression, as a small tree.

use crate::engine::graph::{Mode, Portable};
use crate::model::FloatType;

/// What a term does with its operands. A path with none is not called.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// A parameter, or what a `let` has bound.
    Name(String),
    /// A constant that is not negative.
    Number(FloatType, f64),
    /// An operator between two operands.
    Infix(&'static str),
    /// `-` or `!`.
    Prefix(char),
    /// A method of its first operand.
    Method(&'static str),
    /// A function of a float type, such as `f64::from`.
    Associated(FloatType, &'static str),
    /// An item of a wider number type, such as `Precise::new`.
    Wider(Mode, &'static str),
    /// Another function, or a literal that is the same at any number type.
    Path(String),
    /// Its operand `as` this type.
    Cast(&'static str),
    /// Its operands, in brackets.
    Array,
    /// The series with the table of this name.
    Series(String),
    /// A `Precise` as a float. Where that is not known, the formula has no answer.
    Rounded,
}

impl Head {
    /// The term with these operands.
    pub fn of(self, operands: impl IntoIterator<Item = Term>) -> Term {
        Term(self, operands.into_iter().collect())
    }
}

/// An expression of a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct Term(pub Head, pub Vec<Term>);

impl Term {
    /// A variable.
    pub fn name(name: &str) -> Self {
        Head::Name(name.into()).of([])
    }

    /// A constant of either sign.
    pub fn number(float: FloatType, value: f64) -> Self {
        let size = Head::Number(float, value.abs()).of([]);
        match value.is_sign_negative() {
            true => size.negated(),
            false => size,
        }
    }

    /// Its negative. `-(a * b)` and `-a * b` are the same number, so a product gives the second.
    pub fn negated(mut self) -> Self {
        let mut first = &mut self;
        while let Head::Infix("*" | "/" | "%") = first.0 {
            first = &mut first.1[0];
        }
        if first.0 == Head::Prefix('-') {
            return Head::Prefix('-').of([self]);
        }
        *first = Head::Prefix('-').of([first.clone()]);
        self
    }

    /// It and every term within it, from left to right.
    pub fn parts(&self) -> Vec<&Self> {
        let within = self.1.iter().flat_map(Self::parts);
        [self].into_iter().chain(within).collect()
    }
}

/// Holds where each group has a comparison that does.
#[derive(Clone, Debug, PartialEq)]
pub struct Guard(pub Vec<Vec<Term>>);

/// A statement of a formula.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Names a value, or each item of an array.
    Let(Vec<String>, Term),
    /// Why the next answer is there.
    Reason(String),
    /// Steps that run where a guard holds.
    Arm(Guard, Vec<Step>),
    /// Gives the result.
    Answer(Term),
}

/// The table of a power series.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// The name of its constant.
    pub name: String,
    /// The type of its items.
    pub float: FloatType,
    /// From the constant term up, each with its numerator and denominator if it is a fraction.
    pub coefficients: Vec<(f64, Option<(f64, f64)>)>,
}

/// A function of the user's that a formula takes as an argument.
#[derive(Clone, Debug, PartialEq)]
pub struct Callee {
    /// The formula's name for it.
    pub name: String,
    /// The user's.
    pub written: String,
    /// How many arguments it takes.
    pub arity: usize,
    /// Each call that the examples make: its arguments, then its true value.
    pub values: Vec<Vec<f64>>,
}

/// A function that stands in for an expression. Where it gives no answer, the original runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Formula {
    /// The names of the splice's inputs, then of its fields.
    pub parameters: Vec<String>,
    /// The functions that it takes after those.
    pub callees: Vec<Callee>,
    /// The tables of its series.
    pub tables: Vec<Series>,
    /// Its body.
    pub steps: Vec<Step>,
    /// The expression as the user wrote it.
    pub source: String,
    /// Whether that lies in a closure.
    pub is_in_closure: bool,
    /// Whether it is one short identity with no guard, which a report can suggest.
    pub is_brief: bool,
    /// Whether the same code, with the float type's name changed, is right at either type.
    pub suits_any_float: bool,
    /// Whether it was verified at all the inputs where it answers.
    pub is_exhaustive: bool,
    /// Arguments at which the original fails, each with the true value.
    pub examples: Vec<(Vec<f64>, f64)>,
    /// Its own largest error at those, in ulps.
    pub ulps_at_examples: f64,
    /// The replaced expression and its answer, for the engine to run again.
    pub model: Option<Portable>,
}

impl Formula {
    /// Every step, in arms too, in the order of its text.
    pub fn all_steps(&self) -> Vec<&Step> {
        let (mut all, mut pending) = (Vec::new(), Vec::from_iter(self.steps.iter().rev()));
        while let Some(step) = pending.pop() {
            if let Step::Arm(_, inside) = step {
                pending.extend(inside.iter().rev());
            }
            all.push(step);
        }
        all
    }

    /// Every term and part of one, in the order of its text.
    pub fn terms(&self) -> Vec<&Term> {
        let roots = self.all_steps().into_iter().flat_map(|step| match step {
            Step::Let(_, term) | Step::Answer(term) => vec![term],
            Step::Arm(guard, _) => guard.0.iter().flatten().collect(),
            Step::Reason(_) => Vec::new(),
        });
        roots.flat_map(Term::parts).collect()
    }

    /// Whether any term has a head of this kind.
    pub fn has(&self, is_it: impl Fn(&Head) -> bool) -> bool {
        self.terms().iter().any(|term| is_it(&term.0))
    }

    /// The names that its `let`s bind.
    pub fn bound(&self) -> impl Iterator<Item = &String> {
        self.all_steps().into_iter().flat_map(|step| match step {
            Step::Let(names, _) => &names[..],
            _ => &[],
        })
    }

    /// Whether it always gives an answer.
    pub fn is_total(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Answer(_))) && !self.has(|it| *it == Head::Rounded)
    }
}
