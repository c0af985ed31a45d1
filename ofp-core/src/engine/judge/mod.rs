//! From a function's traces to its verdict.

mod blame;
mod calls;
mod component;
mod confirm;
mod decisions;
mod deliberate;
mod derived;
mod draw;
mod edge;
mod everyday;
mod examination;
mod examine;
mod extremes;
mod finding;
mod forced;
mod identify;
mod inputs;
mod loss;
mod lower;
mod moves;
mod names;
mod outwards;
mod path;
mod plausibility;
mod repetition;
mod search;
mod sensitivity;
mod severity;
mod states;
mod story;
mod tape;
#[cfg(test)]
mod tests;
mod true_branch;
mod verdict;

use super::{Diagnosis, Settings, Subject, Verdict};
use crate::model::{FloatType, Function, Trace};
pub(super) use blame::blame;
pub use calls::{has_held_inputs, inputs_of, judge_call, moves_of, true_results, weighed};
pub(super) use edge::Edge;
pub(super) use everyday::extremeness;
pub(super) use examination::Examination;
pub(super) use identify::{Readings, is_stepped};
pub(super) use loss::SERIOUS_EXCESS;
pub use loss::{SHAKE, TrueResult, shaken};
pub(super) use lower::Lowered;
pub(super) use names::lies_in;
pub(super) use path::Path;
pub use repetition::{STEPS, drift};
pub(super) use search::{anchors, weight};
pub use story::{Role, Step, Story, TrueValue, story};
pub use true_branch::true_results_on;
pub(super) use verdict::examine;

use self::verdict::Besides;
use super::{Basis, Finding, Severity};

/// How many times lower the package's threshold is for f32 code. By default that leaves it four of
/// its seven digits.
const F32_THRESHOLD_DIVISOR: f64 = 100.0;

impl<'a> Subject<'a> {
    /// The function.
    pub fn described(&self) -> &'a Function {
        &self.record.functions[self.function]
    }

    /// The package's settings with the function's own on top.
    pub fn effective_settings(&self) -> Settings {
        let options = &self.described().options;
        Settings {
            tolerance: options.tolerance.unwrap_or(self.settings.tolerance),
            threshold: options.threshold.unwrap_or(self.settings.threshold),
            ..self.settings
        }
    }

    /// The condition number above which an input is ill-conditioned, for a result of this type.
    pub fn threshold(&self, float: FloatType) -> f64 {
        let shared = match float {
            FloatType::F32 => (self.settings.threshold / F32_THRESHOLD_DIVISOR).max(1.0),
            FloatType::F64 => self.settings.threshold,
        };
        self.described().options.threshold.unwrap_or(shared)
    }

    /// The function's traces, with their indices in the record.
    pub(super) fn traces(&self) -> (Vec<usize>, Vec<&'a Trace>) {
        self.traces_that(false)
    }

    /// Those that are histories, or the others.
    fn traces_that(&self, are_histories: bool) -> (Vec<usize>, Vec<&'a Trace>) {
        let is_own = |trace: &Trace| {
            trace.frames.first() == Some(&(self.function as u32))
                && !trace.samples.is_empty()
                && trace.is_history == are_histories
        };
        self.record
            .traces
            .iter()
            .enumerate()
            .filter(|(_, trace)| is_own(trace))
            .unzip()
    }
}

impl Diagnosis {
    /// Takes the most pressing of these findings if it has none as severe. A serious one that is not
    /// needed is kept as a doubt, in case the compiled crate does not bear the others out.
    fn fall_back_on(&mut self, mut reserve: Vec<Finding>) {
        reserve.sort_by_key(|it| (std::cmp::Reverse(it.severity), it.origin));
        let is_needed = |it: &Finding| match self.finding() {
            Some(known) => known.severity < it.severity,
            None => it.severity == Severity::Serious || self.verdict == Verdict::Accurate,
        };
        if reserve.first().is_some_and(is_needed) {
            let finding = reserve.remove(0);
            let is_forced = finding.severity == Severity::Minor && finding.basis != Basis::Extreme;
            self.verdict = if is_forced {
                Verdict::IllConditioned
            } else {
                Verdict::Repairable
            };
            self.findings.insert(0, finding);
            self.reason = None;
        }
        self.doubts.extend(
            reserve
                .into_iter()
                .filter(|it| it.severity == Severity::Serious),
        );
    }
}

/// Judges one function. Deterministic, and safe to run on many functions at once.
pub fn diagnose(subject: &Subject<'_>) -> Diagnosis {
    let function = subject.described();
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
            "no test called it with f32 or f64 values; add one that does, and run `cargo test`",
        )),
        None => None,
    };
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Accurate,
        reason: None,
        findings: Vec::new(),
        doubts: Vec::new(),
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
    let (mut precedences, mut besides) = (Vec::new(), Besides::default());
    for (&index, &trace) in indices.iter().zip(&traces) {
        let path = Path {
            record: subject.record,
            trace,
            siblings: &traces,
            readings: &readings,
        };
        let (judged, precedence) = verdict::judge(subject, path, index, &mut besides);
        diagnosis.paths.push(judged);
        precedences.push(precedence);
    }
    diagnosis.notes = besides.notes;
    diagnosis.notes.sort();
    diagnosis.notes.dedup();
    let paths = diagnosis.paths.iter().zip(precedences).rev();
    if let Some((worst, _)) = paths.max_by_key(|(path, precedence)| (path.verdict, *precedence)) {
        diagnosis.verdict = worst.verdict;
        diagnosis.reason = worst.reason.clone();
        diagnosis.findings.extend(
            worst
                .worst
                .clone()
                .filter(|_| worst.verdict >= Verdict::IllConditioned),
        );
    }
    for finding in besides.serious {
        if diagnosis
            .findings
            .iter()
            .all(|it| it.operation != finding.operation)
        {
            diagnosis.findings.push(finding);
        }
    }
    let histories = subject.traces_that(true).1;
    let all = [&traces[..], &histories].concat();
    let told = histories.iter().filter_map(|&trace| {
        verdict::of_history(
            subject,
            Path {
                record: subject.record,
                trace,
                siblings: &all,
                readings: &readings,
            },
        )
    });
    diagnosis.fall_back_on(told.chain(besides.reserve).collect());
    diagnosis.doubts.extend(besides.doubts);
    Diagnosis {
        calls: readings.calls,
        errors: readings.errors,
        ..diagnosis
    }
}
