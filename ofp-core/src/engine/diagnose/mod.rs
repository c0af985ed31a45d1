//! From a function's traces to its verdict.

mod blame;
mod examine;
mod identify;
mod lower;
mod search;
mod sensitivity;

use super::graph::Graph;
use super::{Diagnosis, Finding, PathDiagnosis, Settings, Subject, Verdict};
use crate::model::{Function, Kind, Trace};
pub(super) use blame::blame;
pub(super) use examine::{Examination, extremeness};
pub(super) use identify::Readings;
pub(super) use lower::{Path, is_stepped, lies_in};
pub(super) use search::{anchors, weight};

impl<'a> Subject<'a> {
    /// The function.
    pub(super) fn described(&self) -> &'a Function {
        &self.record.functions[self.function]
    }

    /// The package's settings with the function's own on top.
    pub(super) fn effective_settings(&self) -> Settings {
        let options = &self.described().options;
        Settings {
            tolerance: options.tolerance.unwrap_or(self.settings.tolerance),
            threshold: options.threshold.unwrap_or(self.settings.threshold),
            ..self.settings
        }
    }

    /// The function's traces, with their indices in the record.
    pub(super) fn traces(&self) -> (Vec<usize>, Vec<&'a Trace>) {
        let is_own = |trace: &Trace| {
            trace.frames.first() == Some(&(self.function as u32)) && !trace.samples.is_empty()
        };
        self.record
            .traces
            .iter()
            .enumerate()
            .filter(|(_, trace)| is_own(trace))
            .unzip()
    }
}

/// Judges one function. Deterministic, and safe to run on many functions at once.
pub fn diagnose(subject: &Subject<'_>) -> Diagnosis {
    let (function, settings) = (subject.described(), subject.effective_settings());
    let (indices, traces) = subject.traces();
    let unexamined = match &function.untraceable {
        _ if function.options.intended => {
            Some((Verdict::PrecisionSpecific, "it is marked `intended`"))
        }
        _ if function.rounds_once => Some((
            Verdict::Accurate,
            "its source shows that no result is rounded more than once",
        )),
        Some(reason) => Some((Verdict::NotAnalysed, reason.as_str())),
        None if traces.is_empty() => Some((
            Verdict::NotAnalysed,
            "no test called it with f64 values; add one that does, and run `cargo test`",
        )),
        None => None,
    };
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Accurate,
        reason: None,
        finding: None,
        paths: Vec::new(),
        calls: Vec::new(),
        notes: Vec::new(),
        errors: Vec::new(),
    };
    if let Some((verdict, reason)) = unexamined {
        return Diagnosis {
            verdict,
            reason: Some(reason.into()),
            ..diagnosis
        };
    }
    let readings = Readings::new(subject.record, traces.iter().copied());
    for (&index, &trace) in indices.iter().zip(&traces) {
        let path = Path {
            record: subject.record,
            trace,
            siblings: &traces,
            readings: &readings,
        };
        diagnosis
            .paths
            .push(judge(path, index, &settings, &mut diagnosis.notes));
    }
    diagnosis.notes.sort();
    diagnosis.notes.dedup();
    let harm = |path: &PathDiagnosis| {
        (
            path.verdict,
            path.worst.as_ref().map_or(0, |f| unexplained(f).to_bits()),
        )
    };
    if let Some(worst) = diagnosis.paths.iter().rev().max_by_key(|path| harm(path)) {
        diagnosis.verdict = worst.verdict;
        diagnosis.reason = worst.reason.clone();
        diagnosis.finding = worst
            .worst
            .clone()
            .filter(|_| worst.verdict >= Verdict::IllConditioned);
    }
    Diagnosis {
        calls: readings.calls,
        errors: readings.errors,
        ..diagnosis
    }
}

/// The error beyond what the function's own condition number accounts for.
fn unexplained(finding: &Finding) -> f64 {
    finding.ulps / finding.function_condition.clamp(1.0, 1e300)
}

/// Examines a path. If it fails and rounds on purpose somewhere, examines it again with that
/// rounding taken as meant.
pub(super) fn examine<'g, 'a>(
    graph: &'g Graph,
    path: Path<'a>,
    tolerance: f64,
) -> Examination<'g, 'a> {
    let over_reals = Examination::new(graph, path, Vec::new());
    let fails = over_reals.outputs.iter().any(|output| {
        output
            .results
            .first()
            .is_some_and(|worst| worst.2 > tolerance)
    });
    let deliberate = over_reals.lowered.deliberate_nodes(path.trace);
    if fails && !deliberate.is_empty() {
        Examination::new(graph, path, deliberate)
    } else {
        over_reals
    }
}

fn judge(
    path: Path<'_>,
    trace: usize,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> PathDiagnosis {
    let unjudged = |reason: String| PathDiagnosis {
        trace,
        verdict: Verdict::NotAnalysed,
        verdict_in_range: Verdict::NotAnalysed,
        reason: Some(reason),
        worst: None,
        inputs_checked: 0,
    };
    if !replays(path.trace) {
        return unjudged("replaying its trace does not give the recorded results; move the arithmetic into a smaller guarded function".into());
    }
    let graph = Graph::default();
    let examination = examine(&graph, path, settings.tolerance);
    let inputs_checked = examination
        .outputs
        .iter()
        .map(|output| output.results.len())
        .max()
        .unwrap_or(0);
    let findings = examination.findings(settings);
    let is_residual = examination
        .outputs
        .iter()
        .any(|output| output.measures_rounding() && output.results[0].2 > settings.tolerance);
    let is_repairable = |finding: &Finding| finding.function_condition < settings.threshold;
    let worst = findings
        .into_iter()
        .max_by_key(|finding| (is_repairable(finding), unexplained(finding).to_bits()));
    let blocked = examination.call_in_the_way(8.0 * settings.tolerance).map(|call| {
        let callee = &path.site(call).callee;
        format!(
            "the result magnifies the rounding of `{callee}`, which is unknown; put `#[ofp_guard]` on it, \
             test it at more arguments, or say what it computes with `declare({callee}(x) = ..)`"
        )
    });
    let (verdict, reason) = match &worst {
        Some(finding) => {
            notes.extend(blocked);
            (
                if is_repairable(finding) {
                    Verdict::Repairable
                } else {
                    Verdict::IllConditioned
                },
                None,
            )
        }
        None if blocked.is_some() => (Verdict::NotAnalysed, blocked),
        None if path.trace.truncated => (
            Verdict::NotAnalysed,
            Some("a call ran past the limit on trace length; test it on less data too".into()),
        ),
        None if !examination.frozen.is_empty() && examination.has_marks() => (
            Verdict::PrecisionSpecific,
            Some("its only large errors are in expressions marked `intended`".into()),
        ),
        None if is_residual || !examination.frozen.is_empty() => (
            Verdict::PrecisionSpecific,
            Some(
                "it undoes an operation to recover or discard that operation's rounding error"
                    .into(),
            ),
        ),
        None if inputs_checked == 0
            && path.siblings.len() == 1
            && !examination.outputs.is_empty() =>
        {
            (
                Verdict::NotAnalysed,
                Some(
                    "no tested input has a finite true result; test it at ordinary inputs too"
                        .into(),
                ),
            )
        }
        None => (Verdict::Accurate, None),
    };
    let worst = worst.or_else(|| examination.worst_harmless(settings.tolerance));
    PathDiagnosis {
        trace,
        verdict,
        verdict_in_range: verdict,
        reason,
        worst,
        inputs_checked,
    }
}

/// Whether every operation, redone on its recorded operands, gives its recorded result.
fn replays(trace: &Trace) -> bool {
    trace.samples.iter().all(|sample| {
        trace
            .nodes
            .iter()
            .zip(&sample.values)
            .all(|(node, &recorded)| {
                let Kind::Op(op) = node.kind else { return true };
                let operand = |i: usize| {
                    node.operands
                        .get(i)
                        .map_or(0.0, |&o| sample.values[o as usize])
                };
                let redone = op.apply([operand(0), operand(1), operand(2)]);
                // The compiler may fold or expand a library function differently from the library.
                let slack = if op.is_method() {
                    1e-13 * recorded.abs()
                } else {
                    0.0
                };
                redone == recorded
                    || (redone - recorded).abs() <= slack
                    || redone.is_nan() && recorded.is_nan()
            })
    })
}
