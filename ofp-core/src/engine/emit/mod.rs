//! Writing a patch module that reads like a libm source file.

mod function;
mod names;
mod regression;

use std::fmt::Write;

use rug::Float;

use super::eval::WORST;
use super::graph::{Printer, Table, is_noise, literal, order, resembles_constant};
use super::select::{Problem, Solution};
use super::{CallReading, Diagnosis, Replacement, Subject};
use crate::model::Splice;
pub use names::identifiers;

/// The lines of a patch function that count as long.
const LONG: usize = 24;

/// One replaced expression.
pub struct Section<'g, 'a> {
    /// How it is joined to the user's code.
    pub splice: Splice,
    /// The expression as the user wrote it.
    pub original: &'a str,
    /// Whether that lies in a closure.
    pub is_in_closure: bool,
    /// The problem's variables that the function takes, in order.
    pub variables: Vec<usize>,
    /// The user's functions that it takes: what each computes, and its name as written.
    pub calls: Vec<(String, String)>,
    /// What was asked.
    pub problem: &'a Problem<'g>,
    /// What was found.
    pub solution: &'a Solution<'g>,
}

/// `text` as comment lines.
fn comment(indent: &str, marker: &str, text: &str) -> String {
    let mut lines = vec![format!("{indent}{marker}")];
    // Code stays on one line, where Markdown cannot take an operator for a list marker.
    let mut in_code = false;
    let outside_code = |c: char| {
        in_code ^= c == '`';
        c == ' ' && !in_code
    };
    for word in text.split(outside_code).filter(|word| !word.is_empty()) {
        let last = lines.len() - 1;
        if lines[last].len() + word.len() >= 100 && lines[last].len() > indent.len() + marker.len()
        {
            lines.push(format!("{indent}{marker}"));
        }
        let last = lines.len() - 1;
        lines[last] += &format!(" {word}");
    }
    lines.join("\n") + "\n"
}

fn sentence(phrase: &str) -> String {
    format!("{}{}.", phrase[..1].to_uppercase(), &phrase[1..])
}

/// An error in ulps, to two digits and never rounded down.
pub fn significant(ulps: f64) -> String {
    if ulps < 1e3 {
        format!("{:.1}", (ulps * 10.0).ceil() / 10.0)
    } else {
        format!("{:.1e}", ulps * 1.05)
    }
}

/// `value` as a small fraction, if it is one.
fn as_fraction(value: &Float) -> Option<String> {
    let (mut rest, mut earlier, mut last) = (value.clone().abs(), (0.0, 1.0), (1.0, 0.0));
    while last.0 < 1e15 && last.1 < 1e15 {
        let whole = (rest.clone() + 1e-40_f64).floor().to_f64();
        (earlier, last) = (
            last,
            (whole * last.0 + earlier.0, whole * last.1 + earlier.1),
        );
        if is_noise(&(value.clone().abs() * last.1 - last.0), value) {
            return (last.1 > 1.0 && last.0.max(last.1) < 1e15)
                .then(|| format!("{}/{}", last.0.copysign(value.to_f64()), last.1));
        }
        rest = (rest - whole).recip();
    }
    None
}

fn table_text(name: &str, table: &Table) -> String {
    let literals: Vec<String> = table
        .rounded()
        .into_iter()
        .map(|c| literal(c) + ",")
        .collect();
    let width = literals.iter().map(String::len).max().unwrap_or(0);
    let mut text = format!(
        "/// Coefficients, from the constant term up.\n#[rustfmt::skip]\nconst {name}: [f64; {}] = [\n",
        table.used
    );
    for (literal, exact) in literals.iter().zip(table.known.iter()) {
        let _ = match as_fraction(exact) {
            Some(fraction) => writeln!(text, "    {literal:width$} // {fraction}"),
            None => writeln!(text, "    {literal}"),
        };
    }
    text + "];\n\n"
}

impl<'g> Section<'g, '_> {
    /// What the patch does, for a report.
    pub fn summary(&self) -> Replacement {
        let (trial, plan) = (&self.solution.trial, &self.solution.plan);
        let (shared, own) = self.clauses();
        let printer = self.printer();
        let region = |(piece, clauses): (&super::select::Piece<'g>, Vec<_>)| {
            let is_short = |clause: &super::select::Clause<'g>| {
                clause
                    .reads()
                    .iter()
                    .all(|&read| printer.text(read).len() <= 60)
            };
            let all: Vec<_> = shared
                .iter()
                .copied()
                .filter(|_| plan.pieces.len() == 1 || clauses.is_empty())
                .chain(clauses.clone())
                .collect();
            let mut conditions: Vec<String> = all
                .iter()
                .filter(|clause| is_short(clause))
                .flat_map(|clause| clause.conditions(&printer))
                .collect();
            conditions.extend(
                (!all.iter().all(is_short)).then(|| "the module's other tests hold".into()),
            );
            (
                if conditions.is_empty() {
                    "no earlier region applies".into()
                } else {
                    conditions.join(" && ")
                },
                piece.candidate.method.clone(),
            )
        };
        let in_scope: Vec<usize> = trial
            .covered()
            .map(|covered| covered.0)
            .filter(|&i| trial.cases.weights[i] >= 1.0)
            .collect();
        Replacement {
            splice: self.splice.clone(),
            regions: plan.pieces.iter().zip(own).map(region).collect(),
            ulps_before: in_scope
                .iter()
                .map(|&i| trial.cases.error_before(i))
                .fold(0.0, f64::max),
            ulps_after: in_scope
                .iter()
                .map(|&i| trial.error_after(i))
                .fold(0.0, f64::max),
            inputs_verified: trial.cases.len(),
            cost: 1.0,
            reason: plan.pieces[0].candidate.method.clone(),
            suggestion: None,
            suits_any_float: false,
            code: self.function(self.printer()),
            test: self.test(),
            examples: Vec::new(),
        }
    }

    /// A printer that also names the user's functions, and libm's.
    fn printer(&self) -> Printer<'g> {
        let mut printer = self.problem.printer.clone();
        for e in order(&self.solution.plan.reads(), |_| false) {
            if let Some(entry) = e.callee().and_then(|callee| callee.entry()) {
                printer.spellings.extend(
                    entry
                        .libm
                        .map(|name| (entry.name.into(), format!("libm::{name}"))),
                );
            }
        }
        let inputs: Vec<String> = (0..self.problem.extents.len())
            .map(|k| printer.text(self.problem.root.graph.var(k)))
            .collect();
        let written = self
            .calls
            .iter()
            .map(|call| call.1.rsplit("::").next().unwrap_or_default());
        let names = identifiers(inputs.iter().map(String::as_str).chain(written));
        printer.spellings.extend(
            self.calls
                .iter()
                .map(|call| call.0.clone())
                .zip(names.into_iter().skip(inputs.len())),
        );
        printer
    }

    /// Its tables and its function. `tables` counts those of the whole module.
    fn text(&self, tables: &mut usize) -> String {
        let (mut printer, mut text) = (self.printer(), String::new());
        for e in order(&self.solution.plan.reads(), |_| false) {
            let (super::graph::Form::Polynomial(index), Some(table)) = (e.form(), e.table()) else {
                continue;
            };
            printer
                .spellings
                .entry(index.to_string())
                .or_insert_with(|| {
                    *tables += 1;
                    text += &table_text(&format!("SERIES_{tables}"), &table);
                    format!("SERIES_{tables}")
                });
        }
        let summary = self.summary();
        let before = if summary.ulps_before >= WORST {
            "every digit".into()
        } else {
            format!("up to {} ulps", significant(summary.ulps_before))
        };
        text += &comment(
            "",
            "///",
            &format!(
                "Stands in for `{}`, or gives `None` where that is to run as written.",
                self.original
            ),
        );
        text += "///\n";
        text += &comment(
            "",
            "///",
            &format!(
                "Inside its regions the original loses {before}, and this at most {} ulps. Sampled at {} inputs that it was not fitted to, seams and extremes among them.",
                significant(summary.ulps_after),
                summary.inputs_verified,
            ),
        );
        if self.variables.len() + self.calls.len() > 7 {
            text += "#[allow(clippy::too_many_arguments)]\n";
        }
        let function = self.function(printer);
        // Inlined, a long patch would keep its closure from being inlined in turn.
        let is_bulky = self.is_in_closure && function.lines().count() > LONG;
        let inline = if is_bulky { "inline(never)" } else { "inline" };
        format!("{text}#[{inline}]\n{function}\n")
    }
}

/// The module's text.
pub fn module(
    subject: &Subject<'_>,
    diagnosis: &Diagnosis,
    sections: &[Section<'_, '_>],
    calls: &[CallReading],
) -> String {
    let mut tables = 0;
    let code = sections
        .iter()
        .map(|section| section.text(&mut tables))
        .collect::<String>()
        + &regression::tests(sections);
    let mut paragraphs = vec![format!(
        "Accurate values for `{}`.",
        subject.described().path
    )];
    let mut taken: Vec<String> = calls
        .iter()
        .filter_map(|call| {
            let written = &subject.record.functions[call.location.function].sites
                [call.location.site as usize]
                .callee;
            let basis = if call.declared {
                "as declared"
            } else {
                "from its recorded values"
            };
            Some(format!(
                "`{written}` is taken to compute `{}`, {basis}.",
                call.taken_for.as_ref()?
            ))
        })
        .collect();
    taken.sort();
    taken.dedup();
    paragraphs.extend((!taken.is_empty()).then(|| taken.join(" ")));
    let is_sensitive = |path: &super::PathDiagnosis| {
        path.worst
            .as_ref()
            .is_some_and(|worst| worst.function_condition > 1e3)
    };
    if diagnosis.paths.iter().any(is_sensitive) {
        paragraphs.push("The results are for the exact f64 inputs. The function is sensitive to them in places, and still magnifies any error that they already carry.".into());
    }
    let mut text = paragraphs
        .iter()
        .map(|paragraph| comment("", "//!", paragraph))
        .collect::<Vec<_>>()
        .join("//!\n")
        + "\n";
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    if code.split(|c: char| !is_digit(c)).any(resembles_constant) {
        text += "// These numbers are computed, even where they look like named constants.\n#![allow(clippy::approx_constant)]\n\n";
    }
    let statements = || {
        code.lines()
            .filter(|line| !line.trim_start().starts_with("//"))
    };
    let mentions = |word: &str| statements().any(|line| line.contains(word));
    let mut imports = String::new();
    if mentions("consts::") {
        imports += "use core::f64::consts;\n";
    }
    // One import a line, in an order on which all style editions agree.
    for item in ["Twofold::", "Wide::"]
        .into_iter()
        .filter(|item| mentions(item))
    {
        let _ = writeln!(
            imports,
            "use ofp_runtime::numbers::{};",
            item.trim_end_matches(':')
        );
    }
    if mentions("polynomial(") {
        imports += if imports.is_empty() { "" } else { "\n" };
        imports += "use ofp_runtime::numbers::polynomial;\n";
    }
    text + &imports + if imports.is_empty() { "" } else { "\n" } + &code
}
