//! How a function spells its numbers. Syntax does not show its float trait, so the compiler chooses
//! among a few guesses.

use ofp_core::engine::printer::{NumberType, grouped_literal};
use ofp_core::model::FloatType;
use ofp_syntax::shape;

use super::parse::{NUMBERS, constant};
use super::source::Source;
use super::term::Term;

/// One way to spell numbers.
#[derive(Clone, PartialEq)]
pub enum Dialect {
    /// With literals.
    Plain,
    /// With the constants and conversions of this type, as the crate has them.
    Generic(NumberType),
    /// With nothing but its `zero()` and `one()`, and with few methods.
    Spare(String),
}

impl Dialect {
    /// Those that a function may have, the likeliest first.
    pub fn all(source: &Source<'_>) -> Vec<Self> {
        let (body, home, float) = (source.body, &source.located.home, source.body.number.float);
        let words = body.file.words();
        let says = |word: &str| words.names.contains(word) || words.paths.contains(word);
        let mut operands = body
            .sites()
            .map(|site| body.expr(site))
            .filter(|it| shape::operation(it).is_some())
            .flat_map(shape::operands);
        if operands.any(|it| shape::literal(it).is_some_and(|(_, is_whole)| !is_whole)) {
            return vec![Self::Plain];
        }
        let parameters = home.type_parameters();
        let owners = body
            .sites()
            .filter(|&site| constant(body.expr(site)).is_some())
            .filter_map(|site| body.text(site).split_once("::"));
        let guessed = owners
            .map(|it| it.0)
            .chain(parameters.iter().map(|it| &*it.0))
            .find(|it| !shape::is_float_name(it));
        // In a macro, the `impl` that has the parameter may lie anywhere.
        let returned = ofp_syntax::one_line(&home.item.sig.output);
        let returned = returned.strip_prefix("-> ").filter(|it| it.len() == 1);
        let number = NumberType::generic(&parameters, says, float);
        match number.or_else(|| Some(NumberType::of_parameter(guessed.or(returned)?, float))) {
            Some(it) => vec![Self::Generic(it.clone()), Self::Spare(it.name), Self::Plain],
            None => vec![Self::Plain],
        }
    }

    /// The type of the function's floats.
    pub fn float<'s>(&'s self, source: &Source<'_>) -> &'s str {
        match self {
            Self::Plain => source.body.number.float.name(),
            Self::Generic(NumberType { name, .. }) | Self::Spare(name) => name,
        }
    }

    /// Code with the float type in the place of `#F`, and its limits in that of `#EPSILON` and the like.
    pub fn spelled(&self, source: &Source<'_>, code: &str) -> String {
        let number = match self {
            Self::Plain => source.body.number.clone(),
            _ => NumberType::of_parameter(self.float(source), source.body.number.float),
        };
        let spell = |code: String, limit: &str| {
            code.replace(&format!("#{limit}"), &number.associated(limit))
        };
        ["EPSILON", "MIN_POSITIVE"]
            .into_iter()
            .fold(code.replace("#F", &number.name), spell)
    }

    /// A constant that is not negative, as code with no number left in it.
    pub fn number(&self, source: &Source<'_>, value: f64) -> Option<Term> {
        let (body, ty) = (source.body, self.float(source));
        if *self == Self::Plain {
            return Some(Term::code(grouped_literal(FloatType::F64, value), []));
        }
        let is_it = |&site: &_| {
            constant(body.expr(site)) == Some(value) && shape::literal(body.expr(site)).is_none()
        };
        let word = NUMBERS.iter().find(|it| it.1 == value).map(|it| it.0);
        let in_file = word
            .into_iter()
            .flat_map(|it| {
                [
                    format!("{ty}::{it}()"),
                    format!("{ty}::{}", it.to_uppercase()),
                ]
            })
            .find(|it| body.file.text.contains(it));
        let in_package = word
            .filter(|it| value == 0.0 || value == 1.0 || source.package_has(it))
            .map(|it| format!("{ty}::{it}()"));
        let spelled = body
            .sites()
            .find(is_it)
            .map(|site| body.text(site).to_owned());
        let one = || self.number(source, 1.0);
        match (spelled.or(in_file).or(in_package), self) {
            (Some(text), _) => Some(Term::code(text, [])),
            (_, Self::Generic(number))
                if value != 2.0 || body.file.text.contains(&format!("{ty}::from(2")) =>
            {
                Some(Term::code(number.literal(value), []))
            }
            _ if value == 2.0 => Some(one()?.infix("+", &one()?).named("two")),
            _ if value == 0.5 => Some(one()?.infix("/", &self.number(source, 2.0)?).named("half")),
            _ => None,
        }
    }
}
