//! The verdict on one path, and the advice where there can be none.

use super::deliberate::deliberate_nodes;
use super::examination::Examination;
use super::inputs::{Input, Source};
use super::lower::inputs_under;
use super::path::Path;
use super::sensitivity::Sensitivities;
use super::severity::Precedence;
use crate::engine::graph::Graph;
use crate::engine::{Cause, Finding, Origin, PathDiagnosis, Severity, Subject, Verdict};
use crate::model::{Kind, NodeId, Op, Sample, SiteKind, Trace};

/// How many ulps a method may be from the tool's own: the compiler may fold or expand it
/// differently from the library.
const METHOD_ULPS: f64 = 500.0;

/// How many moved calls count as a search.
const MOVED_CALLS: usize = 16;

const FOLLOW: &str = "guard that type's operators, use `#[ofp_guard(vectors)]` if it is another crate's, or \
    compute with its f32 or f64 parts";

/// Examines a path. If it fails and rounds on purpose somewhere, examines it again with that
/// rounding taken as meant.
pub fn examine<'g, 'a>(graph: &'g Graph, path: Path<'a>, tolerance: f64) -> Examination<'g, 'a> {
    let over_reals = Examination::new(graph, path, Vec::new(), tolerance);
    let meant = over_reals.outputs.iter().filter(|o| !o.measures_rounding);
    let mut results = meant.flat_map(|output| &output.results);
    if !results.any(|result| result.2 > tolerance) {
        return over_reals;
    }
    match deliberate_nodes(&over_reals.lowered, &path) {
        deliberate if deliberate.is_empty() => over_reals,
        deliberate => Examination::new(graph, path, deliberate, tolerance),
    }
}

/// What the paths of a function show besides their verdicts.
#[derive(Default)]
pub struct Besides {
    pub notes: Vec<String>,
    /// Every serious finding.
    pub serious: Vec<Finding>,
    /// Wrong decisions and extremes, which are shown if there is nothing as severe.
    pub reserve: Vec<Finding>,
    /// Wrong decisions that may have no effect.
    pub doubts: Vec<Finding>,
}

/// The serious finding of a history, if it has one. Digits that an earlier call loses by itself are
/// that call's finding.
pub fn of_history(subject: &Subject<'_>, path: Path<'_>) -> Option<Finding> {
    replays(path.trace).then_some(())?;
    let graph = Graph::default();
    let examination = examine(&graph, path, subject.effective_settings().tolerance);
    let (_, finding) =
        examination.leading_finding(Origin::Beyond, &|float| subject.threshold(float))?;
    let runs_it =
        |it: &&Trace| !it.is_history && it.frames.contains(&(finding.operation.function as u32));
    let is_own = path.siblings.iter().any(runs_it)
        || matches!(finding.cause, Cause::Overflow | Cause::Underflow);
    (finding.severity == Severity::Serious && is_own).then_some(finding)
}

/// Judges `path`, which is the record's trace number `trace`, and says where its finding comes in
/// the order of showing.
pub fn judge(
    subject: &Subject<'_>,
    path: Path<'_>,
    trace: usize,
    besides: &mut Besides,
) -> (PathDiagnosis, Precedence) {
    let Besides {
        notes,
        serious: further,
        reserve,
        doubts,
    } = besides;
    if !replays(path.trace) {
        let reason = "replaying its trace does not give the recorded results; move the arithmetic \
                      into a smaller guarded function";
        let unjudged = PathDiagnosis {
            trace,
            verdict: Verdict::NotAnalysed,
            verdict_in_range: Verdict::NotAnalysed,
            reason: Some(reason.into()),
            worst: None,
            inputs_checked: 0,
        };
        return (unjudged, Precedence::default());
    }
    let graph = Graph::default();
    let mut examination = examine(&graph, path, subject.effective_settings().tolerance);
    let leading = |reach| examination.leading_finding(reach, &|float| subject.threshold(float));
    let counts = examination
        .outputs
        .iter()
        .map(|output| output.results.len());
    let inputs_checked = counts.max().unwrap_or(0);
    let blocked = examination.call_in_the_way().map(|call| {
        let callee = &path.site(call).callee;
        format!(
            "the result magnifies the rounding of `{callee}`, which is unknown; put `#[ofp_guard]` on it, \
             test it at more arguments, or say what it computes with `declare({callee}(x) = ..)`"
        )
    });
    let (otherwise, reason) = match blocked.clone().or_else(|| examination.what_was_missed()) {
        Some(reason) => (Verdict::NotAnalysed, Some(reason)),
        None => examination.verdict_without_a_finding(inputs_checked),
    };
    let verdict = |found: &Option<(Precedence, Finding)>| match found {
        Some((precedence, _)) if precedence.is_repairable => Verdict::Repairable,
        Some(_) => Verdict::IllConditioned,
        None => otherwise,
    };
    let found = leading(Origin::Beyond);
    let verdict_in_range = match &found {
        Some((_, finding)) if finding.origin == Origin::Beyond => verdict(&leading(Origin::Range)),
        _ => verdict(&found),
    };
    let serious = found
        .iter()
        .filter(|(_, it)| it.severity == Severity::Serious);
    further.extend(
        serious.flat_map(|(_, it)| [vec![it.clone()], examination.further_findings(it)].concat()),
    );
    notes.extend(blocked.filter(|_| found.is_some()));
    notes.extend(
        examination
            .what_was_held()
            .filter(|held| found.is_some() || Some(held) != reason.as_ref()),
    );
    let precedence = found.as_ref().map(|found| found.0).unwrap_or_default();
    let judged = PathDiagnosis {
        trace,
        verdict: verdict(&found),
        verdict_in_range,
        reason: reason.filter(|_| found.is_none()),
        worst: found
            .map(|found| found.1)
            .or_else(|| examination.worst_harmless()),
        inputs_checked,
    };
    if examination.frozen.is_empty() {
        for (finding, has_effect) in examination.wrong_decisions(!further.is_empty()) {
            if has_effect {
                &mut *reserve
            } else {
                &mut *doubts
            }
            .push(finding);
        }
    }
    if judged.verdict == Verdict::Accurate && reserve.is_empty() {
        reserve.extend(examination.try_extremes(false));
    }
    (judged, precedence)
}

impl Examination<'_, '_> {
    fn verdict_without_a_finding(&self, inputs_checked: usize) -> (Verdict, Option<String>) {
        let is_marked = self
            .path
            .trace
            .nodes
            .iter()
            .any(|node| node.kind == Kind::Intended);
        let is_residual = (self.outputs.iter())
            .any(|output| output.measures_rounding && output.results[0].2 > self.tolerance);
        let (verdict, reason) = if !self.frozen.is_empty() && is_marked {
            (
                Verdict::PrecisionSpecific,
                "its only large errors are in expressions marked `intended`",
            )
        } else if is_residual || !self.frozen.is_empty() {
            (
                Verdict::PrecisionSpecific,
                "it undoes an operation to recover or discard that operation's rounding error",
            )
        } else if inputs_checked == 0 && self.path.siblings.len() == 1 && !self.outputs.is_empty() {
            (
                Verdict::NotAnalysed,
                "no tested input has a finite true result; test it at ordinary inputs too",
            )
        } else {
            let gap = self.what_was_held().or_else(|| {
                self.has_strayed.get().then(|| "at some inputs rounding chooses its branch, and the true branch was not seen".into())
            });
            return (
                if gap.is_some() {
                    Verdict::NotAnalysed
                } else {
                    Verdict::Accurate
                },
                gap,
            );
        };
        (verdict, Some(reason.into()))
    }

    /// Why the trace cannot vouch for all of the path's arithmetic, with the remedy.
    fn what_was_missed(&self) -> Option<String> {
        let (path, trace) = (&self.path, self.path.trace);
        if trace.truncated {
            let advice = if path.siblings.iter().all(|other| other.truncated) {
                "; test it on less data too"
            } else {
                ", so only its start and the shorter calls were judged"
            };
            return Some(format!("a call ran past the limit on trace length{advice}"));
        }
        let unfollowed = trace.unfollowed.iter();
        let sites = unfollowed.map(|place| &path.function(place.frame).sites[place.site as usize]);
        let results = self
            .lowered
            .inputs
            .iter()
            .filter(|input| !input.extent.integer);
        let mut sites = sites.chain(
            results
                .clone()
                .map(|input| path.site(input.node))
                .filter(|site| site.kind == SiteKind::Operation),
        );
        if let Some(site) = sites.next() {
            return Some(format!(
                "`{}` is arithmetic on a type that is not followed; {FOLLOW}",
                site.text
            ));
        }
        let is_hidden_product = |input: &&Input| {
            let site = path.site(input.node);
            site.callee == "dot" && !input.is_result && !path.function(0).options.vectors
        };
        if let Some(input) = results.clone().find(is_hidden_product) {
            return Some(format!(
                "`{}` is arithmetic that is not followed; {FOLLOW}",
                input.name
            ));
        }
        let is_lost = |sample: &Sample| {
            sample.is_failing
                && trace
                    .outputs
                    .iter()
                    .any(|&it| sample.values[it as usize].is_nan())
        };
        if trace.samples.iter().any(is_lost) {
            return Some(
                "a test that fails got NaN from it, at inputs where it has no true value".into(),
            );
        }
        // Of an unknown call nothing is known but what it was seen to return.
        let mut unknown = results
            .filter(|input| input.is_result)
            .map(|input| input.node);
        let is_result = |id: NodeId| {
            let hands_on = |sample: &Sample| {
                path.node(id)
                    .operands
                    .iter()
                    .any(|&o| sample.values[o as usize] == sample.values[id as usize])
            };
            self.outputs.is_empty()
                && !trace.samples.iter().all(hands_on)
                && trace
                    .outputs
                    .iter()
                    .any(|&output| self.expr(output) == self.expr(id))
        };
        let breaks = |id: NodeId| {
            let mut tested = trace.samples.iter().filter(|sample| !sample.probed);
            tested.any(|sample| trace.breakdown(&sample.values) == Some(id))
        };
        let call = unknown.find(|&id| is_result(id) || breaks(id))?;
        let callee = &path.site(call).callee;
        let what = if breaks(call) {
            "a test got NaN or infinity from"
        } else {
            "its result is that of"
        };
        Some(format!(
            "{what} `{callee}`, which is unknown; put `#[ofp_guard]` on it, or say what it computes \
             with `declare({callee}(x) = ..)`"
        ))
    }

    /// A note on the inputs that were tried at recorded values only, if there are any.
    fn what_was_held(&self) -> Option<String> {
        // Moved calls of the compiled code have computed such values afresh.
        let samples = self.path.siblings.iter().flat_map(|trace| &trace.samples);
        (samples.filter(|sample| sample.is_moved).count() < MOVED_CALLS).then_some(())?;
        let inputs = &self.lowered.inputs;
        let used = inputs_under(&self.roots);
        let (value, held) = used.iter().find_map(|&i| {
            let Source::Computed(sources) = &inputs[i].source else {
                return None;
            };
            let is_held = |k: &&usize| {
                used.contains(k) && self.states.free.contains(k) && !inputs[**k].extent.integer
            };
            Some((
                &inputs[i].name,
                &inputs[*sources.iter().find(is_held)?].name,
            ))
        })?;
        Some(format!(
            "`{value}` was not followed and may depend on `{held}`, so the two were tried only as recorded"
        ))
    }

    /// An unknown call whose own rounding some recorded call magnified far past the tolerance.
    pub(super) fn call_in_the_way(&self) -> Option<NodeId> {
        let (recorded, limit): (Vec<usize>, _) =
            ((0..self.recorded).collect(), 8.0 * self.tolerance);
        self.outputs.iter().find_map(|output| {
            let inputs = inputs_under(&[output.expr])
                .into_iter()
                .map(|i| &self.lowered.inputs[i]);
            let mut calls = inputs
                .filter(|input| input.is_result)
                .map(|input| input.node)
                .peekable();
            calls.peek()?;
            let moves = Sensitivities::new(output.expr, &self.batch, &recorded);
            let values = &self.batch.column(output.expr).values;
            calls.find(|&id| {
                recorded
                    .iter()
                    .any(|&at| moves.of(self.expr(id), at).abs() > limit * values[at].abs())
            })
        })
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
                let value = |i: usize| {
                    node.operands
                        .get(i)
                        .map_or(0.0, |&o| sample.values[o as usize])
                };
                let (redone, slack) = match node.kind {
                    // Rust writes these itself, and its versions differ.
                    Kind::Op(Op::Asinh | Op::Acosh | Op::Atanh) => return true,
                    Kind::Op(op) => {
                        let slack = if op.is_method() { METHOD_ULPS } else { 0.0 };
                        (op.apply_in(node.float, [0, 1, 2].map(value)), slack)
                    }
                    Kind::Cast => (node.float.round(value(0)), 0.0),
                    _ => return true,
                };
                redone == recorded
                    || (redone - recorded).abs() <= slack * node.float.ulp(recorded)
                    || redone.is_nan() && recorded.is_nan()
            })
    })
}
