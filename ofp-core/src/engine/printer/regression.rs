//! The regression tests that come with fixes: inputs and true values, with no need of MPFR.

use super::formula::Formula;
use super::lints::of_literals;
use super::number::{grouped_literal, suffixed_literal};
use super::section::significant;
use super::text::indented;
use crate::model::FloatType;

/// How a test says which float type a value has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Typing {
    /// It does not, since the value's expression shows it.
    Inferred,
    /// On the variable that holds the value.
    Annotated,
    /// On the true value.
    Suffixed,
    /// The value is no float, but a claim that must hold.
    Claim,
}

/// A value that a test compares with its true value.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    /// The lines that come first.
    pub setup: Vec<String>,
    /// The expression that gives the value.
    pub value: String,
    /// Its type.
    pub float: FloatType,
    /// How the test says that.
    pub typing: Typing,
    /// Its true value.
    pub truth: f64,
    /// The error that fails the test. It is rounded to one digit.
    pub allowed: f64,
    /// A comparison's symbol and a number, which must hold of the value as well.
    pub bound: Option<(&'static str, f64)>,
}

impl Check {
    /// The error to allow a value that is `ulps` from `truth` here.
    pub fn room(float: FloatType, truth: f64, ulps: f64) -> f64 {
        /// Another platform's `exp` or `sin` may be a few ulps from this one's.
        const LEAST_ULPS: f64 = 16.0;
        // Rounding to one digit may take away a third.
        (1.5 * float.ulp(truth) * (4.0 * ulps).max(LEAST_ULPS)).max(float.least_normal())
    }

    /// Whether this value passes.
    pub fn admits(&self, got: f64) -> bool {
        let error = (got - self.float.round(self.truth)).abs();
        format!("{:.0e}", self.allowed)
            .parse()
            .is_ok_and(|allowed: f64| error < allowed)
    }

    /// Its lines. `shows_values` adds a message, over which rustfmt would spread an assertion.
    fn lines(&self, shows_values: bool) -> String {
        let (float, allowed, mut lines) = (self.float, self.allowed, self.setup.clone());
        if self.typing == Typing::Claim {
            lines.push(format!("assert!({});\n", self.value));
            return lines.join("\n");
        }
        let literal = |value: f64| match self.typing {
            Typing::Suffixed => suffixed_literal(float, value),
            _ => grouped_literal(float, value),
        };
        lines.push(match self.typing {
            Typing::Annotated => format!("let got: {} = {};", float.name(), self.value),
            _ => format!("let got = {};", self.value),
        });
        let difference = match self.truth {
            0.0 if self.typing != Typing::Suffixed => "got".into(),
            truth if truth < 0.0 => format!("(got + {})", literal(-truth)),
            truth => format!("(got - {})", literal(truth.abs())),
        };
        lines.push(match shows_values {
            true => format!(
                "let truth = {};\nassert!((got - truth).abs() <= {allowed:.0e}, \"got and true: {{:?}}\", (got, truth));",
                literal(self.truth)
            ),
            false => format!("assert!({difference}.abs() < {allowed:.0e});"),
        });
        let bound = |(symbol, bound)| format!("assert!(got {symbol} {});", literal(bound));
        lines.extend(self.bound.map(bound));
        lines.join("\n") + "\n"
    }
}

/// The name of the test of a function, or of a fix with this stem.
pub fn test_name(stem: &str) -> String {
    format!("{}_is_accurate", stem.trim_start_matches("r#"))
}

fn function(name: &str, attributes: &str, body: &str) -> String {
    format!("#[test]\n{attributes}fn {name}() {{\n{}}}", indented(body))
}

/// A `#[test]` for the user's source that makes these checks. Each attribute ends its line.
pub fn test_function(name: &str, attributes: &str, checks: &[Check]) -> String {
    let body: String = checks.iter().map(|check| check.lines(false)).collect();
    function(name, attributes, &body)
}

/// The test of a mended loop in its module.
pub(super) fn of_loop(name: &str, check: &Check) -> String {
    function(&test_name(name), "", &check.lines(true))
}

/// The test of a formula in its module. Calls to the user's functions are answered from tables of
/// true values.
pub(super) fn of_formula(name: &str, float: FloatType, formula: &Formula) -> String {
    let (kind, count) = (float.name(), formula.parameters.len());
    let table = |rows: &[Vec<f64>]| {
        let row = |values: &Vec<f64>| {
            let literals = values.iter().map(|&value| grouped_literal(float, value));
            format!("    [{}],\n", Vec::from_iter(literals).join(", "))
        };
        format!("[\n{}];\n", String::from_iter(rows.iter().map(row)))
    };
    let cases = formula.examples.iter();
    let mut rows = Vec::from_iter(cases.map(|(inputs, truth)| [&inputs[..], &[*truth]].concat()));
    let mut body = format!(
        "// {}, then the true value.\nlet cases: [[{kind}; {}]; {}] = {}",
        formula.parameters.join(", "),
        count + 1,
        rows.len(),
        table(&rows),
    );
    let mut arguments: Vec<_> = (0..count).map(|k| format!("case[{k}]")).collect();
    for (n, callee) in formula.callees.iter().enumerate() {
        let parameters = ["a", "b", "c", "d"][..callee.arity].join(", ");
        body += &format!(
            "// The arguments of `{}`, then its true value.\nlet table = {}\
             let call_{n} = |{parameters}| look_up_{kind}(&table, &[{parameters}]);\n",
            callee.written,
            table(&callee.values),
        );
        arguments.push(format!("call_{n}"));
        rows.extend(callee.values.clone());
    }
    // Room for the last bits in which platforms' elementary functions differ.
    let bound = significant(2.0 * formula.ulps_at_examples.ceil() + 2.0).parse();
    let bound = grouped_literal(float, bound.unwrap_or(f64::MAX));
    body += &format!(
        "for case in cases {{
    let (got, truth) = (super::{name}({}), case[{count}]);
    let is_close = |got: {kind}| (got - truth).abs() <= {bound} * {kind}::EPSILON * truth.abs();
    assert!(got.is_some_and(is_close), \"{{:?}}\", (got, case));
}}",
        arguments.join(", ")
    );
    let attributes = of_literals(float, rows.into_iter().flatten()) + "#[rustfmt::skip]\n";
    function(&test_name(name), &attributes, &body)
}

/// The function through which such tests read their tables.
pub(super) fn look_up(float: FloatType) -> String {
    let (kind, slack) = match float {
        FloatType::F32 => ("f32", "1e-5"),
        FloatType::F64 => ("f64", "1e-14"),
    };
    format!(
        "/// The last entry of the row that starts with these arguments.
fn look_up_{kind}<const N: usize>(table: &[[{kind}; N]], arguments: &[{kind}]) -> {kind} {{
    let close = |(a, b): (&{kind}, &{kind})| (a - b).abs() <= {slack} * b.abs();
    let matches = |row: &&[{kind}; N]| row.iter().zip(arguments).all(close);
    let exact = table.iter().find(|row| row.starts_with(arguments));
    let row = exact.or(table.iter().find(matches));
    row.map_or({kind}::NAN, |row| row[N - 1])
}}"
    )
}
