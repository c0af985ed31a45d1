//! A call that shows a finding, as a line to paste and as a test.

use std::collections::BTreeSet;
use std::path::PathBuf;

use ofp_core::engine::Finding;
use ofp_core::engine::printer::{Check, Typing, test_function};
use ofp_core::model::FloatType;
use ofp_core::model::served::{Answer, End, Output, Seen};

use super::call::Call;
use super::plan::{Form, Plan};
use super::print::{Printed, print};
use crate::index::is_within;

/// A longer call is no help to a reader.
const MOST_BYTES: usize = 4000;

/// A number among a call's outputs.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    /// The output.
    pub output: &'a Output,
    /// Its position among the numbers of the output's text, if it is not a float itself.
    pub position: Option<usize>,
    /// Its value.
    pub value: f64,
}

/// The words of a `Debug` text, among which are its numbers.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"+-.".contains(c))
}

/// Every number of some outputs, the floats first. Those in texts are read as this type.
pub fn spots(outputs: &[Output], float: FloatType) -> Vec<Spot<'_>> {
    let mut spots = Vec::new();
    for output in outputs {
        match &output.seen {
            Seen::Float(value, _) => spots.push(Spot {
                output,
                position: None,
                value: *value,
            }),
            Seen::Text(text) => {
                let numbers = words(text).filter_map(|word| word.parse().ok()).enumerate();
                spots.extend(numbers.map(|(at, value)| Spot {
                    output,
                    position: Some(at),
                    value: float.round(value),
                }));
            }
        }
    }
    spots.sort_by_key(|it| it.position.is_some());
    spots
}

/// A call of the compiled crate at which a finding was seen.
#[derive(Clone, Debug)]
pub struct Reproducer {
    /// The file at whose end its test can stand.
    pub file: PathBuf,
    /// The module that the test must be within, from `crate`; `None` if it must be in that file.
    pub scope: Option<String>,
    /// What it gave.
    pub got: f64,
    /// What it should have.
    pub truth: f64,
    /// The type of those.
    pub float: FloatType,
    /// Whether that is the value of the finding itself, and not what a caller made of it.
    pub is_direct: bool,
    /// The error that the problem itself forces, in ulps.
    forced_ulps: f64,
    printed: Printed,
    /// What leads to the wrong number, or to the value that prints it at `position`.
    value: String,
    position: Option<usize>,
    has_std: bool,
    /// For a wrong decision, what goes before and after the value to say what it should be.
    claim: Option<[String; 2]>,
    /// The output that holds the wrong value.
    output: Output,
}

impl Reproducer {
    /// For a call whose output at `spot` is that of `shown`. `None` if no test could reach that.
    pub fn new(
        plan: &Plan,
        call: &Call,
        spot: Spot<'_>,
        shown: &Finding,
        is_direct: bool,
    ) -> Option<Self> {
        let (drivers, output) = (&*plan.drivers, spot.output);
        let (driver, mut printed) = (&drivers[call.key], print(call, drivers));
        let (file, scope) = match (call.is_from_a_test(drivers), output.scope.as_str()) {
            (true, "") => (&driver.file, None),
            (false, "") => (&driver.file, Some(driver.scope.clone())),
            (false, scope) if is_within(scope, &driver.scope) => (
                plan.files.get(&(driver.root, scope.into()))?,
                Some(scope.into()),
            ),
            _ => return None,
        };
        let is_bracketed = matches!(driver.form, Form::Operator(_)) && output.path.is_empty();
        let whole = match output.argument {
            Some(at) => {
                printed.statements.push(format!("{};", printed.expression));
                printed.variables.get(&(at as usize))?
            }
            None if is_bracketed => &printed.expression[1..printed.expression.len() - 1],
            None => &printed.expression,
        };
        let value = format!("{whole}{}", output.path);
        (value.len() + printed.statements.concat().len() <= MOST_BYTES).then_some(())?;
        Some(Self {
            file: file.clone(),
            scope,
            got: shown.got,
            truth: shown.truth,
            float: shown.float,
            is_direct,
            forced_ulps: (shown.ulps / shown.excess.max(1.0))
                .min(shown.function_condition)
                .max(1.0),
            printed,
            value,
            position: spot.position,
            claim: None,
            output: output.clone(),
            has_std: !plan.bare_roots.contains(&driver.root),
        })
    }

    /// The same with a test that the value, between these two texts, is true.
    pub fn claiming(self, claim: [String; 2]) -> Self {
        Self {
            claim: Some(claim),
            ..self
        }
    }

    /// Whether the wrong number is right in this answer to the call.
    pub fn is_mended_in(&self, answer: &Answer) -> bool {
        let is_it =
            |it: &Output| (it.argument, &it.path) == (self.output.argument, &self.output.path);
        let mut numbers = spots(&answer.outputs, self.float).into_iter();
        answer.end == End::Returned
            && numbers.any(|it| {
                is_it(it.output)
                    && it.position == self.position
                    && self.check(None).admits(it.value)
            })
    }

    /// Whether it shows a wrong decision, and no wrong number.
    pub fn is_a_claim(&self) -> bool {
        self.claim.is_some()
    }

    /// The call, as one would write it in a function that can fail.
    pub fn line(&self) -> String {
        let parts = self.printed.statements.iter().chain([&self.value]);
        let line = parts.map(String::as_str).collect::<Vec<_>>().join(" ");
        line.replace(".ok().unwrap()", "?")
            .replace(".as_ref().unwrap()", "?")
            .replace(".unwrap()", "?")
    }

    /// A check that allows an error of about `ulps`. Without that it allows one midway,
    /// in digits, between the wrong result's and what the problem forces.
    pub fn check(&self, ulps: Option<f64>) -> Check {
        let (float, ty) = (self.float, self.float.name());
        let error = if self.got.is_finite() {
            (self.got - self.truth).abs()
        } else {
            f64::INFINITY
        };
        // At the edge of a domain, an ulp of the argument moves a result of zero by half the digits.
        let size = if self.truth == 0.0
            || !self.got.is_finite() && self.truth.abs() < 1.0 && self.forced_ulps > 1e3
        {
            1.0
        } else {
            self.truth.abs()
        };
        let fair = match self.got.is_finite() {
            true => {
                (16.0 * self.forced_ulps * float.ulp(if self.truth == 0.0 { error } else { size }))
                    .sqrt()
                    * error.sqrt()
            }
            false => 16.0 * size * float.epsilon().sqrt(),
        };
        let left = ulps
            .filter(|_| self.truth != 0.0)
            .map(|ulps| Check::room(float, self.truth, ulps));
        let allowed = left
            .unwrap_or(fair)
            .max(float.least_normal())
            .min(error / 2.0);
        let mut lines = [&self.printed.imports[..], &self.printed.statements].concat();
        let value = match self.position {
            None => self
                .claim
                .as_ref()
                .map_or(self.value.clone(), |it| it.join(&self.value)),
            Some(at) => {
                lines.extend([
                    format!("let shown = format!(\"{{:?}}\", {});", self.value),
                    "let words = shown.split(|c: char| !c.is_alphanumeric() && !\"+-.\".contains(c));".into(),
                ]);
                format!("words.filter_map(|word| word.parse::<{ty}>().ok()).nth({at}).unwrap()")
            }
        };
        let needs = [
            ("vec![", "vec"),
            ("Vec<", "vec::Vec"),
            ("Vec::", "vec::Vec"),
            ("Box::", "boxed::Box"),
            ("format!", "format"),
        ];
        let lacks =
            |word: &str| !self.has_std && lines.iter().chain([&value]).any(|it| it.contains(word));
        let needed = needs.iter().filter(|(word, _)| lacks(word));
        let needed: BTreeSet<_> = needed
            .map(|(_, path)| format!("use std::{path};"))
            .collect();
        let std = (!needed.is_empty() || lacks("std::")).then(|| "extern crate std;".into());
        Check {
            setup: std.into_iter().chain(needed).chain(lines).collect(),
            value,
            float,
            typing: match self.scope {
                _ if self.is_a_claim() => Typing::Claim,
                None => Typing::Suffixed,
                Some(_) => Typing::Inferred,
            },
            truth: self.truth,
            allowed,
            bound: None,
        }
    }

    /// A `#[test]` that fails until the fault is mended.
    pub fn test(&self) -> String {
        test_function(
            "is_accurate",
            "#[allow(unused, deprecated)]\n",
            &[self.check(None)],
        )
    }
}
