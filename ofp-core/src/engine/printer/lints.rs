//! The lints of `clippy::pedantic` that generated code sets off on purpose.

use super::formula::{Formula, Head, Step, Term};
use super::number::literal_in;
use crate::engine::graph::{constant_name, resembles_constant};
use crate::model::FloatType;

/// Clippy's limits.
const MOST_ARGUMENTS: usize = 7;
const MOST_SINGLE_LETTERS: usize = 4;

fn allowed(lints: &[(&str, bool)]) -> String {
    let needed = lints.iter().filter(|lint| lint.1);
    needed
        .map(|lint| format!("#[allow(clippy::{})]\n", lint.0))
        .collect()
}

fn is_approximation(float: FloatType, value: f64) -> bool {
    let literal = literal_in(float, value.abs());
    literal.split('e').next().is_some_and(resembles_constant)
}

/// The `#[allow]` line that the literals of these values need, if any.
pub fn of_literals(float: FloatType, mut values: impl Iterator<Item = f64>) -> String {
    allowed(&[(
        "approx_constant",
        values.any(|it| is_approximation(float, it)),
    )])
}

impl Formula {
    /// The `#[allow]` lines that it needs as a function. `is_optional` says that one returns an
    /// `Option` though it need not.
    pub fn allowances(&self, is_optional: bool) -> String {
        let (terms, names) = (self.terms(), self.parameters.iter().chain(self.bound()));
        let names: Vec<_> = names.collect();
        let is_alike = |(k, a): (usize, &&String)| {
            let is_near =
                |b: &&String| a != b && a.len().min(b.len()) > 3 && strsim::levenshtein(a, b) == 1;
            names[..k].iter().any(is_near)
        };
        let is_range = |step: &Step| {
            let Step::Arm(guard, _) = step else {
                return false;
            };
            let has = |symbol| {
                guard
                    .0
                    .iter()
                    .flatten()
                    .any(|it| it.0 == Head::Infix(symbol))
            };
            has(">=") && (has("<") || has("<="))
        };
        let is = |term: &Term, value: f64| matches!(term.0, Head::Number(_, own) if own == value);
        let lint = |Term(head, operands): &Term| match (head, &operands[..]) {
            (&Head::Number(float, value), _)
                if constant_name(float, value).is_none() && is_approximation(float, value) =>
            {
                "approx_constant"
            }
            (Head::Cast(_), _) => "cast_possible_truncation",
            (Head::Infix("==" | "!="), [_, right]) if !is(right, 0.0) => "float_cmp",
            (Head::Infix("/"), [Term(Head::Infix("+"), _), by]) if is(by, 2.0) => "manual_midpoint",
            (Head::Prefix('!'), [Term(Head::Infix("<" | "<=" | ">" | ">="), _)]) => {
                "neg_cmp_op_on_partial_ord"
            }
            _ => "",
        };
        let of_terms = |name| (name, terms.iter().any(|term| lint(term) == name));
        let single_letters = names.iter().filter(|name| name.len() == 1).count();
        let arguments = self.parameters.len() + self.callees.len();
        allowed(&[
            of_terms("approx_constant"),
            of_terms("cast_possible_truncation"),
            of_terms("float_cmp"),
            of_terms("manual_midpoint"),
            (
                "manual_range_contains",
                self.all_steps().into_iter().any(is_range),
            ),
            (
                "many_single_char_names",
                single_letters > MOST_SINGLE_LETTERS,
            ),
            of_terms("neg_cmp_op_on_partial_ord"),
            ("similar_names", names.iter().enumerate().any(is_alike)),
            ("too_many_arguments", arguments > MOST_ARGUMENTS),
            ("unnecessary_wraps", is_optional && self.is_total()),
        ])
    }
}
