//! Questions about single calls of the compiled code, with no search.

use std::collections::BTreeMap;

use super::deliberate::deliberate_nodes;
use super::examine::Examination;
use super::identify::Readings;
use super::lower::Lowered;
use super::path::Path;
use super::sensitivity::Sensitivities;
use super::true_branch::stays_on_path;
use crate::engine::eval::{Batch, truths};
use crate::engine::graph::Graph;
use crate::engine::{Finding, Subject, TrueResult};
use crate::model::{NodeId, Trace};

/// The most outputs of one call that are given true values.
const MOST_OUTPUTS: usize = 256;

/// Runs `then` on a trace of the subject's, which need not be in the record.
fn on_path<T>(subject: &Subject<'_>, trace: &Trace, then: impl FnOnce(&Graph, Path<'_>) -> T) -> T {
    let mut siblings = subject.traces().1;
    siblings.extend(
        siblings
            .iter()
            .all(|it| !std::ptr::eq(*it, trace))
            .then_some(trace),
    );
    let readings = Readings::new(subject.record, siblings.iter().copied());
    then(
        &Graph::default(),
        Path {
            record: subject.record,
            trace,
            siblings: &siblings,
            readings: &readings,
        },
    )
}

/// The value of each input node of a finding's trace. Empty if it has no trace.
pub fn inputs_of(subject: &Subject<'_>, finding: &Finding) -> BTreeMap<NodeId, f64> {
    let inputs = finding.replay.iter().flat_map(|(trace, _, point)| {
        on_path(subject, &subject.record.traces[*trace], |graph, path| {
            let inputs = Lowered::new(graph, &path, &[]).inputs;
            Vec::from_iter(inputs.iter().map(|it| it.node).zip(point.iter().copied()))
        })
    });
    inputs.collect()
}

/// The serious finding of each output of a call, whose inputs are taken to be plausible. Each
/// replays the trace as if it were the record's next.
pub fn judge_call(subject: &Subject<'_>, trace: &Trace) -> Vec<Finding> {
    let tolerance = subject.effective_settings().tolerance;
    on_path(subject, trace, |graph, path| {
        let frozen = deliberate_nodes(&Lowered::new(graph, &path, &[]), &path);
        Examination::of_calls(graph, path, frozen, tolerance).serious_findings()
    })
}

/// Each result of a call with its true value. `None` if the trace is not whole, or rounding chose
/// its path.
pub fn true_results(subject: &Subject<'_>, trace: &Trace) -> Option<Vec<TrueResult>> {
    on_path(subject, trace, |graph, path| {
        let (lowered, sample) = (Lowered::new(graph, &path, &[]), &trace.samples[0]);
        let batch = Batch::new(vec![lowered.point_of(sample)]);
        (!trace.truncated && stays_on_path(trace, &lowered, &batch, &[0])[0]).then_some(())?;
        let result = |&output: &NodeId| {
            let expr = lowered.exprs[output as usize];
            let truth = truths(expr, &batch, [0])[0].finite().unwrap_or(f64::NAN);
            let forced =
                Sensitivities::new(expr, &batch, &[0]).forced[0].max(expr.float().ulp(truth));
            TrueResult {
                got: sample.values[output as usize],
                truth,
                forced,
                float: expr.float(),
            }
        };
        Some(
            trace
                .outputs
                .iter()
                .rev()
                .take(MOST_OUTPUTS)
                .map(result)
                .collect(),
        )
    })
}
