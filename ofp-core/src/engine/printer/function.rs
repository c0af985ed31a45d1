//! The patch function for one expression, with its tables of coefficients.

use std::fmt::Write;

use super::explain::comment;
use super::lints::allowances;
use super::names::identifiers;
use super::section::{Section, significant};
use super::statements::{Statements, WIDTH};
use crate::engine::cures::Arithmetic;
use crate::engine::eval::WORST;
use crate::engine::graph::{Expr, Form, Printer, Table, as_fraction, grouped_literal};
use crate::engine::verify::Piece;
use crate::model::{FloatType, Op};

/// The lines of a patch function that count as long.
const LONG: usize = 24;

/// Whether the compiler must assume that a second call could give another result, and so makes it.
fn is_opaque(e: Expr<'_>) -> bool {
    use Op::{Acos, Asin, Atan, Atan2, Cbrt, Cosh, ExpM1, Hypot, Ln1p, Sinh, Tan, Tanh};
    matches!(
        e.op(),
        Some(Tan | Asin | Acos | Atan | Atan2 | Sinh | Cosh | Tanh | Cbrt | ExpM1 | Ln1p | Hypot)
    )
}

fn table_text(name: &str, float: FloatType, table: &Table) -> String {
    let literals: Vec<_> = table
        .rounded()
        .into_iter()
        .map(|c| grouped_literal(float, c) + ",")
        .collect();
    let width = literals.iter().map(String::len).max().unwrap_or(0);
    let mut rows = String::new();
    for (literal, exact) in literals.iter().zip(table.known.iter()) {
        let _ = match as_fraction(exact, 1e15).filter(|fraction| fraction.1 > 1.0) {
            Some((above, below)) => writeln!(rows, "    {literal:width$} // {above}/{below}"),
            None => writeln!(rows, "    {literal}"),
        };
    }
    format!(
        "/// Coefficients, from the constant term up.\n{}#[rustfmt::skip]\nconst {name}: [{}; {}] = [\n{rows}];\n\n",
        allowances(&rows, &[]),
        float.name(),
        table.used
    )
}

impl<'g> Section<'g> {
    /// A printer that also names the user's functions, libm's and the tables; and the tables' text.
    /// `count` is how many tables the module has so far.
    pub(super) fn full_printer(&self, count: &mut usize) -> (Printer<'g>, String) {
        let (mut printer, mut tables) = (self.printer.clone(), String::new());
        for e in self.nodes() {
            if let Some(entry) = e.callee().and_then(|callee| callee.entry()) {
                printer.spellings.extend(
                    entry
                        .libm
                        .map(|name| (entry.name.into(), format!("libm::{name}"))),
                );
            }
            if let (Form::Polynomial(index), Some(table)) = (e.form(), e.table()) {
                printer
                    .spellings
                    .entry(index.to_string())
                    .or_insert_with(|| {
                        *count += 1;
                        let name = if *count == 1 {
                            "SERIES".into()
                        } else {
                            format!("SERIES_{count}")
                        };
                        tables += &table_text(&name, e.float(), &table);
                        name
                    });
            }
        }
        let inputs: Vec<_> = self
            .parameters
            .iter()
            .map(|parameter| printer.text(parameter.0))
            .collect();
        let written = self
            .calls
            .iter()
            .map(|call| call.1.rsplit("::").next().unwrap_or_default());
        let names = identifiers(inputs.iter().map(String::as_str).chain(written));
        let callees = self.calls.iter().map(|call| call.0.clone());
        printer
            .spellings
            .extend(callees.zip(names.into_iter().skip(inputs.len())));
        (printer, tables)
    }

    /// The function's source, with its documentation.
    pub(super) fn function(&self, printer: Printer<'g>) -> String {
        let (float, evidence) = (self.float().name(), &self.evidence);
        let mut names: Vec<_> = self
            .parameters
            .iter()
            .map(|parameter| printer.text(parameter.0))
            .collect();
        let mut parameters: Vec<_> = names
            .iter()
            .map(|name| format!("{name}: {float}"))
            .collect();
        for (callee, _) in &self.calls {
            let arity = self
                .calls_to(callee)
                .first()
                .map_or(1, |call| call.operands().len());
            let arguments = vec![float; arity].join(", ");
            parameters.push(format!(
                "{}: impl Fn({arguments}) -> {float}",
                printer.spellings[callee]
            ));
        }
        let signature = |list: String| {
            format!(
                "pub(crate) fn {}({list}) -> Option<{float}> {{\n",
                self.splice.name
            )
        };
        let mut code = signature(parameters.join(", "));
        if code.len() > WIDTH + 1 {
            code = signature(format!(
                "\n{}",
                comment(
                    "   ",
                    "",
                    &parameters
                        .iter()
                        .map(|p| format!("`{p},` "))
                        .collect::<String>()
                )
                .replace('`', "")
            ));
        }
        let body = self.body(printer);
        code = code + &body.text + "}\n";
        names.extend(body.bound);

        let before = match evidence.ulps_before {
            ulps if ulps >= WORST.min(self.float().epsilon().recip() / 4.0) => "every digit".into(),
            ulps => format!("up to {} ulps", significant(ulps)),
        };
        let accuracy = format!(
            "Where it answers, the original loses {before}, and this at most {} ulps. {}.",
            significant(evidence.ulps_after),
            match (evidence.is_exhaustive, evidence.inputs_verified) {
                (true, count) =>
                    format!("Checked at every one of the {count} f32 inputs where it does"),
                (false, 1) => "Sampled at one input that it was not derived from".into(),
                (false, count) => format!("Sampled at {count} inputs that it was not derived from"),
            },
        );
        let otherwise = if code.contains("None") || code.contains("rounded()") {
            ", or gives `None` where that is to run as written"
        } else {
            ""
        };
        let docs = comment(
            "",
            "///",
            &format!("Stands in for `{}`{otherwise}.", self.source),
        ) + "///\n"
            + &comment("", "///", &accuracy);
        // Inlined, a long patch would keep its closure from being inlined in turn.
        let inline = if self.is_in_closure && code.lines().count() > LONG {
            "inline(never)"
        } else {
            "inline"
        };
        format!(
            "{docs}{}#[{inline}]\n#[rustfmt::skip]\n{code}",
            allowances(&code, &names)
        )
    }

    /// Whether the function ends by computing the original, since its comparisons have done most of that.
    fn repeats_original(&self) -> bool {
        let comparisons: Vec<_> = self
            .plan
            .pieces
            .iter()
            .flat_map(Piece::comparisons)
            .collect();
        let is_parameter = |e: Expr<'g>| self.printer.names.contains_key(&e);
        let own = crate::engine::graph::order(&[self.original], is_parameter);
        let is_wasted = |&e: &Expr<'g>| {
            is_opaque(e)
                && !is_parameter(e)
                && comparisons.iter().any(|comparison| comparison.contains(e))
        };
        let has_all = own.iter().all(|&e| is_parameter(e) || !e.is_given());
        self.may_repeat_original
            && self.plan.required.is_empty()
            && has_all
            && own.iter().any(is_wasted)
    }

    fn body(&self, printer: Printer<'g>) -> Statements<'g> {
        let mut preferred = self.preferred.clone();
        preferred.push((self.original, "result".into()));
        let (mut body, plan) = (Statements::new(printer, &preferred), &self.plan);
        let last = self.repeats_original().then_some(self.original);
        let in_f64 = plan
            .pieces
            .iter()
            .find(|piece| piece.candidate.arithmetic == Arithmetic::Double);
        if let Some(piece) = in_f64.filter(|piece| !piece.needs.is_empty()) {
            let others: Vec<_> = plan.reads().into_iter().chain(last).collect();
            body.widen_inputs(piece.candidate.expr, &others);
        }
        let is_nested = plan.pieces.len() > 1 && !plan.required.is_empty();
        if is_nested {
            self.open(&mut body, &plan.required, &[], &plan.reads());
        }
        let depth = body.depth;
        for (k, piece) in plan.pieces.iter().enumerate() {
            let value = piece.candidate.expr;
            let later: Vec<_> = plan.pieces[k + 1..]
                .iter()
                .flat_map(Piece::reads)
                .chain(last)
                .collect();
            let required = plan.required.iter().filter(|_| !is_nested);
            let is_late =
                |comparison: &Expr<'g>| piece.is_late(*comparison) && !later.contains(&value);
            let (late, early): (Vec<_>, Vec<_>) =
                required.chain(&piece.needs).copied().partition(is_late);
            let reason = comment(&"    ".repeat(depth), "//", &self.evidence.reasons[k]);
            body.prepare(
                &[&early[..], &piece.troubles].concat(),
                &[&later[..], &late, &[value]].concat(),
            );
            body.text += &reason;
            self.open(&mut body, &early, &piece.troubles, &[]);
            let outer = body.printer.names.clone();
            if body.depth > depth || late.is_empty() {
                body.widen_inputs(
                    value,
                    &late
                        .iter()
                        .map(|comparison| comparison.replace(value, value.num(0.0)))
                        .collect::<Vec<_>>(),
                );
            }
            let is_inside = body.depth > depth;
            self.open(
                &mut body,
                &late,
                &[],
                &[&[value][..], if is_inside { &[] } else { &later }].concat(),
            );
            self.answer(&mut body, value);
            if body.depth == 1 {
                return body;
            }
            body.close_to(depth);
            if is_inside {
                body.printer.names = outer;
            } else {
                body.printer.names.retain(|e, _| {
                    late.iter().any(|comparison| comparison.contains(*e)) || outer.contains_key(e)
                });
            }
        }
        body.close_to(1);
        match last {
            Some(original) => self.answer(&mut body, original),
            None => body.line("None"),
        }
        body
    }

    /// Opens an `if` on all of `needs` and one of `troubles`, unless there are none.
    fn open(
        &self,
        body: &mut Statements<'g>,
        needs: &[Expr<'g>],
        troubles: &[Expr<'g>],
        later: &[Expr<'g>],
    ) {
        body.prepare(needs, later);
        let texts = |comparisons: &[Expr<'g>]| {
            comparisons
                .iter()
                .map(|&comparison| body.printer.text(comparison))
                .collect::<Vec<_>>()
        };
        let mut conditions: Vec<_> = texts(needs).into_iter().map(|text| vec![text]).collect();
        conditions.extend((!troubles.is_empty()).then(|| texts(troubles)));
        if !conditions.is_empty() {
            body.open(&conditions);
        }
    }

    fn answer(&self, body: &mut Statements<'g>, value: Expr<'g>) {
        body.prepare(&[value], &[]);
        let text = body.printer.text_in(self.float(), value);
        let is_optional = value.form() == Form::Lower && text.ends_with('?');
        let answer = if is_optional {
            text.trim_end_matches('?').into()
        } else {
            format!("Some({text})")
        };
        body.line(&if body.depth == 1 {
            answer
        } else {
            format!("return {answer};")
        });
    }
}
