//! From the plan for one expression to its formula.

use super::formula::{Callee, Formula, Series, Step};
use super::names::identifiers;
use super::section::Section;
use super::statements::Statements;
use crate::engine::cures::Arithmetic;
use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, Form, Portable, Printer, as_fraction};
use crate::engine::verify::Piece;
use crate::model::Op;

/// Whether the compiler must assume that a second call could give another result, and so makes it.
fn is_opaque(e: Expr<'_>) -> bool {
    use Op::{Acos, Asin, Atan, Atan2, Cbrt, Cosh, ExpM1, Hypot, Ln1p, Sinh, Tan, Tanh};
    matches!(
        e.op(),
        Some(Tan | Asin | Acos | Atan | Atan2 | Sinh | Cosh | Tanh | Cbrt | ExpM1 | Ln1p | Hypot)
    )
}

impl<'g> Section<'g> {
    /// Its formula. `count` is how many tables the fix has so far.
    pub(super) fn formula(&self, count: &mut usize) -> Formula {
        let (mut printer, examples) = (self.printer.clone(), &self.evidence.examples);
        let tables = self.tables(&mut printer, count);
        let parameters: Vec<_> = self.parameters.iter().map(|&e| printer.text(e)).collect();
        let written = self
            .calls
            .iter()
            .map(|call| call.1.rsplit("::").next().unwrap_or_default());
        let names = identifiers(parameters.iter().map(String::as_str).chain(written));
        let batch = Batch::new(examples.iter().map(|it| it.point.clone()).collect());
        let row = |i: usize, parts: &[Expr<'g>]| -> Vec<f64> {
            parts.iter().map(|&e| batch.column(e).values[i]).collect()
        };
        let mut callees = Vec::new();
        for ((computed, written), name) in self.calls.iter().zip(&names[parameters.len()..]) {
            printer.spellings.insert(computed.clone(), name.clone());
            let calls = self.calls_to(computed);
            let each = (0..examples.len()).flat_map(|i| calls.iter().map(move |&call| (i, call)));
            let values = each.map(|(i, call)| row(i, &[&call.operands()[..], &[call]].concat()));
            callees.push(Callee {
                name: name.clone(),
                written: written.clone(),
                arity: calls.first().map_or(1, |call| call.operands().len()),
                values: values.collect(),
            });
        }
        let answer = self
            .plan
            .given_its_form(self.original)
            .answer(self.original);
        Formula {
            parameters,
            callees,
            tables,
            steps: self.steps(printer),
            source: self.source.clone(),
            is_in_closure: self.is_in_closure,
            is_brief: self.is_brief(),
            suits_any_float: self.suits_any_float(),
            is_exhaustive: self.evidence.is_exhaustive,
            examples: (examples.iter().enumerate())
                .map(|(i, example)| (row(i, &self.parameters), example.truth))
                .collect(),
            ulps_at_examples: examples.iter().map(|it| it.ulps).fold(0.0, f64::max),
            model: Some(Portable::of(&[self.original, answer])),
        }
    }

    /// Its tables. `printer` learns their names, and those of libm's functions.
    fn tables(&self, printer: &mut Printer<'g>, count: &mut usize) -> Vec<Series> {
        let mut tables = Vec::new();
        for e in self.nodes() {
            if let Some(entry) = e.callee().and_then(|callee| callee.entry())
                && let Some(name) = entry.libm
            {
                printer
                    .spellings
                    .insert(entry.name.into(), format!("libm::{name}"));
            }
            if let (Form::Polynomial(index), Some(table)) = (e.form(), e.table())
                && !printer.spellings.contains_key(&index.to_string())
            {
                *count += 1;
                let name = match count {
                    1 => "SERIES".into(),
                    _ => format!("SERIES_{count}"),
                };
                printer.spellings.insert(index.to_string(), name.clone());
                let fraction = |exact| as_fraction(exact, 1e15).filter(|it| it.1 > 1.0);
                let fractions = table.known.iter().map(fraction);
                tables.push(Series {
                    name,
                    float: e.float(),
                    coefficients: table.rounded().into_iter().zip(fractions).collect(),
                });
            }
        }
        tables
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
            (is_opaque(e) || self.is_in_place && e == self.original)
                && !is_parameter(e)
                && comparisons.iter().any(|comparison| comparison.contains(e))
        };
        let has_all = own.iter().all(|&e| is_parameter(e) || !e.is_given());
        self.may_repeat_original
            && self.plan.required.is_empty()
            && has_all
            && own.iter().any(is_wasted)
    }

    fn steps(&self, printer: Printer<'g>) -> Vec<Step> {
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
            body.open(&plan.required, &[], &plan.reads());
        }
        let depth = body.depth();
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
            body.prepare(
                &[&early[..], &piece.troubles].concat(),
                &[&later[..], &late, &[value]].concat(),
            );
            body.steps
                .push(Step::Reason(self.evidence.reasons[k].clone()));
            body.open(&early, &piece.troubles, &[]);
            let outer = body.printer.names.clone();
            if body.depth() > depth || late.is_empty() {
                body.widen_inputs(
                    value,
                    &late
                        .iter()
                        .map(|comparison| comparison.replace(value, value.num(0.0)))
                        .collect::<Vec<_>>(),
                );
            }
            let is_inside = body.depth() > depth;
            body.open(
                &late,
                &[],
                &[&[value][..], if is_inside { &[] } else { &later }].concat(),
            );
            body.answer(self.float(), value);
            if body.depth() == 1 {
                return body.steps;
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
        if let Some(original) = last {
            body.answer(self.float(), original);
        }
        body.steps
    }
}
