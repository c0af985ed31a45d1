//! Writing a patch module that reads like a libm source file.

mod explain;
mod function;
mod lints;
mod names;
mod regression;
mod section;
mod statements;

use super::Replacement;
use super::cures::Arithmetic;
use super::graph::{Form, Mode, Portable, constant_name};
pub use explain::Explainer;
use explain::comment;
pub use names::{describe, identifiers};
pub use section::{Evidence, Example, Section, significant};

/// The most characters of a cure that is shown as one expression.
const LONGEST_SUGGESTION: usize = 80;

/// The code, tests and description of each section.
pub fn replacements(sections: &[Section<'_>]) -> Vec<Replacement> {
    let mut tables = 0;
    sections
        .iter()
        .map(|section| replacement(section, &mut tables))
        .collect()
}

fn replacement(section: &Section<'_>, tables: &mut usize) -> Replacement {
    let (plan, evidence) = (&section.plan, &section.evidence);
    let (printer, tables) = section.full_printer(tables);
    let region = |(piece, reason): (&super::verify::Piece<'_>, &String)| {
        (condition(section, piece), reason.clone())
    };
    let is_typeless = |e: &super::graph::Expr<'_>| match e.form() {
        Form::Polynomial(_) | Form::Call(_) | Form::Cast(_) => false,
        Form::Real(index) => {
            constant_name(section.float(), e.graph.real_value(index).to_f64()).is_some()
        }
        Form::Number(bits) => {
            f64::from(f64::from_bits(bits) as f32) == f64::from_bits(bits)
                || section.original.contains(*e)
        }
        _ => e.mode() == Mode::Plain,
    };
    let is_identity = |piece: &super::verify::Piece<'_>| {
        piece.candidate.is_identity() && piece.candidate.arithmetic == Arithmetic::Own
    };
    Replacement {
        splice: section.splice.clone(),
        regions: plan
            .pieces
            .iter()
            .zip(&evidence.reasons)
            .map(region)
            .collect(),
        ulps_before: evidence.ulps_before,
        ulps_after: evidence.ulps_after,
        inputs_verified: evidence.inputs_verified,
        cost: evidence.slowdown,
        reason: evidence.reasons.last().cloned().unwrap_or_default(),
        suggestion: suggestion(section),
        suits_any_float: plan.pieces.iter().all(is_identity)
            && section.nodes().iter().all(is_typeless),
        code: tables + &section.function(printer),
        test: section.test(),
        examples: section.examples(),
        model: Some(Portable::of(&[
            section.original,
            plan.given_its_form(section.original)
                .answer(section.original),
        ])),
    }
}

/// Where a piece applies, for a report.
fn condition<'g>(section: &Section<'g>, piece: &super::verify::Piece<'g>) -> String {
    let mut printer = section.printer.clone();
    for (e, name) in &section.preferred {
        printer.names.entry(*e).or_insert(name.clone());
    }
    let text = |&comparison: &super::graph::Expr<'g>| match comparison
        .written_size(|e| printer.names.contains_key(&e))
    {
        ..=16 => printer.text(comparison),
        _ => "a longer comparison".into(),
    };
    let mut needs: Vec<_> = section
        .plan
        .required
        .iter()
        .chain(&piece.needs)
        .map(text)
        .collect();
    let troubles = piece
        .troubles
        .iter()
        .map(text)
        .collect::<Vec<_>>()
        .join(" || ");
    match piece.troubles.len() {
        0 if needs.is_empty() => {
            return if section.plan.pieces.len() == 1 {
                "always"
            } else {
                "otherwise"
            }
            .into();
        }
        0 => {}
        2.. if !needs.is_empty() => needs.push(format!("({troubles})")),
        _ => needs.push(troubles),
    }
    needs.join(" && ")
}

/// The cure as one expression in the user's own terms, if it needs no comparison and is short.
fn suggestion(section: &Section<'_>) -> Option<String> {
    let [only] = &section.plan.pieces[..] else {
        return None;
    };
    let is_plain = only.candidate.arithmetic == Arithmetic::Own
        && only.candidate.is_identity()
        && section.calls.is_empty();
    let is_short = only
        .candidate
        .expr
        .written_size(|e| section.printer.names.contains_key(&e))
        <= 30;
    let mut printer = section.printer.clone();
    for (e, source) in &section.parameters {
        let is_atom = !source.contains(' ') && !source.starts_with(['*', '-', '&']);
        printer.names.insert(
            *e,
            if is_atom {
                source.clone()
            } else {
                format!("({source})")
            },
        );
    }
    let text = (is_plain && is_short && section.plan.reads().len() == 1)
        .then(|| printer.text(only.candidate.expr));
    text.filter(|text| text.len() <= LONGEST_SUGGESTION)
}

/// The module's text, under documentation that has these paragraphs.
pub fn module(paragraphs: &[String], replacements: &[Replacement]) -> String {
    let docs: Vec<_> = paragraphs
        .iter()
        .map(|paragraph| comment("", "//!", paragraph))
        .collect();
    let mut code: String = replacements
        .iter()
        .map(|replacement| format!("{}\n", replacement.code))
        .collect();
    let mut imports = String::new();
    let paths = ["core::f32::consts", "core::f64::consts"];
    if let [only] = paths
        .iter()
        .filter(|path| code.contains(*path))
        .collect::<Vec<_>>()[..]
    {
        code = code.replace(only, "consts");
        imports += &format!("use {only};\n\n");
    }
    // One import a line, in an order on which all style editions agree.
    let types = ["Precise", "Wide"]
        .into_iter()
        .filter(|name| code.contains(&format!("{name}::")));
    let types: String = types
        .map(|name| format!("use ofp_runtime::numbers::{name};\n"))
        .collect();
    let gap = if types.is_empty() { "" } else { "\n" };
    let tests = regression::tests(
        replacements
            .iter()
            .map(|replacement| replacement.test.as_str()),
    );
    format!("{}\n{imports}{types}{gap}{code}{tests}", docs.join("//!\n"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cures::Candidate;
    use crate::engine::graph::{Expr, Graph, Printer};
    use crate::engine::verify::{Piece, Plan};
    use crate::model::{Op, Relation, Splice};

    /// What is written for `cure`, behind `troubles`, in place of `original`, a function of `rate`.
    fn written<'g>(original: Expr<'g>, cure: Expr<'g>, troubles: Vec<Expr<'g>>) -> Replacement {
        let rate = original.graph.var(0);
        let printer = Printer::new([(rate, "rate".to_owned())]);
        let piece = Piece {
            candidate: Candidate::new(cure),
            troubles,
            needs: Vec::new(),
        };
        let section = Section {
            splice: Splice {
                name: "value".into(),
                ..Splice::default()
            },
            source: printer.text(original),
            original,
            plan: Plan {
                required: Vec::new(),
                pieces: vec![piece],
            },
            parameters: vec![(rate, "self.rate".into())],
            calls: Vec::new(),
            printer,
            preferred: Vec::new(),
            may_repeat_original: true,
            is_in_closure: false,
            evidence: Evidence {
                reasons: vec!["The reason.".into()],
                examples: vec![Example {
                    point: vec![1e-20],
                    truth: 1e-20,
                    ulps: 0.0,
                }],
                ..Evidence::default()
            },
        };
        replacements(&[section]).remove(0)
    }

    #[test]
    fn a_cure_with_no_comparison_is_suggested_in_the_users_own_terms() {
        let graph = Graph::default();
        let x = graph.var(0);
        let replacement = written(x.then(Op::Exp) - 1.0, x.then(Op::ExpM1), Vec::new());
        assert_eq!(replacement.suggestion.unwrap(), "self.rate.exp_m1()");
        assert_eq!(replacement.regions[0].0, "always");
        assert!(replacement.code.contains("Some(rate.exp_m1())"));
    }

    #[test]
    fn a_cure_behind_a_comparison_has_its_reason_and_its_import() {
        let graph = Graph::default();
        let x = graph.var(0);
        let cure = (x.lift(Mode::Precise).then(Op::Sin) - x.lift(Mode::Precise)).lower();
        let is_small = x.then(Op::Abs).is_to(Relation::Lt, x.num(0.5));
        let replacement = written(x.then(Op::Sin) - x, cure, vec![is_small]);
        assert_eq!(replacement.suggestion, None);
        let text = module(&["Mends it.".into()], &[replacement]);
        for part in [
            "//! Mends it.",
            "numbers::Precise;",
            "if rate.abs() < 0.5 {",
            "// The reason.",
            "#[test]",
        ] {
            assert!(text.contains(part), "no `{part}` in\n{text}");
        }
    }
}
