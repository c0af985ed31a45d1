//! Questions about single calls of the compiled code, with no search.

use std::collections::BTreeMap;

use super::deliberate::deliberate_nodes;
use super::examination::Examination;
use super::identify::{Readings, is_stepped};
use super::inputs::{Input, Source};
use super::loss::SHAKE;
use super::lower::Lowered;
use super::moves::Mover;
use super::names::is_component;
use super::path::Path;
use super::sensitivity::Sensitivities;
use super::states::States;
use super::true_branch::stays_on_path;
use crate::engine::eval::{Batch, Extent, truths};
use crate::engine::graph::Graph;
use crate::engine::{Finding, Subject, TrueResult};
use crate::model::{Comparison, FloatType, NodeId, Trace};

/// The most outputs of one call that are given true values.
const MOST_OUTPUTS: usize = 256;

/// Runs `then` on a trace of the subject's, which need not be in the record.
pub fn on_path<T>(
    subject: &Subject<'_>,
    trace: &Trace,
    then: impl FnOnce(&Graph, Path<'_>) -> T,
) -> T {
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
                .take(MOST_OUTPUTS)
                .map(result)
                .collect(),
        )
    })
}

/// One call, as a fix is judged on it.
pub struct Weighed {
    /// Each result, and the error that its roundings usually come to, luck aside.
    pub results: Vec<(TrueResult, f64)>,
    /// Whether rounding or the inputs' last digits could change the answer to some comparison.
    pub has_a_tie: bool,
}

/// The same as a finding would weigh them: with the limit at an edge, and with a forced error that
/// holds where all digits are lost. It takes several times as long.
pub fn weighed(subject: &Subject<'_>, trace: &Trace) -> Option<Weighed> {
    /// The most comparisons that are looked at for a tie.
    const MOST_COMPARISONS: usize = 32;
    let tolerance = subject.effective_settings().tolerance;
    on_path(subject, trace, |graph, path| {
        let call = Examination::of_calls(graph, path, Vec::new(), tolerance);
        (!trace.truncated && call.recorded > 0).then_some(())?;
        stays_on_path(trace, &call.lowered, &call.batch, &[0])[0].then_some(())?;
        let noise_of = |expr| {
            let column = call.batch.column(expr);
            column.errors[0] * expr.float().ulp(column.values[0])
        };
        let result = |&output: &NodeId| {
            let (expr, got) = (call.expr(output), trace.samples[0].values[output as usize]);
            let (float, exact) = (expr.float(), call.results(output, &[0]).pop());
            let truth = exact.and_then(|it| it.1.finite()).unwrap_or(f64::NAN);
            let mut forced = float.ulp(truth);
            if truth.is_finite() {
                forced = forced.max(call.forced_error(expr, 0, truth));
            }
            if (got - truth).abs() > forced {
                forced = forced.max(call.forced_on_the_whole(expr, 0));
            }
            let noise = noise_of(expr);
            (
                TrueResult {
                    got,
                    truth,
                    forced,
                    float,
                },
                noise,
            )
        };
        let is_a_tie = |it: &Comparison| {
            let [left, right] = it.sides.map(|side| call.expr(side));
            let is_computed = left != right
                && [left, right]
                    .iter()
                    .any(|it| !it.is_given() && !it.is_constant());
            let gap = is_computed.then(|| truths(left - right, &call.batch, [0])[0].finite());
            gap.flatten().is_some_and(|gap| {
                gap.abs()
                    <= SHAKE
                        * call
                            .forced_error(left - right, 0, gap)
                            .max(noise_of(left - right))
            })
        };
        // What decided an arm out of the trace's sight may have been a value with no digits left.
        let is_blind = trace.decisions.iter().any(|it| !it.explained)
            && call
                .lowered
                .exprs
                .iter()
                .any(|it| call.batch.column(*it).errors[0] * it.float().epsilon() >= 1.0);
        let is_at_a_step = |id: usize| {
            let it = call.lowered.exprs[id];
            // A step counts as exact, and so lies under a node that says so.
            let it = it
                .operands()
                .first()
                .copied()
                .filter(|_| it.is_given())
                .unwrap_or(it);
            let argument = it
                .op()
                .filter(|op| is_stepped(*op))
                .map(|_| it.operands()[0]);
            argument.is_some_and(|x| {
                let halves = 2.0 * call.batch.column(x).values[0];
                let whole = |x: f64| it.op().map(|op| op.apply_in(it.float(), [x, 0.0, 0.0]));
                let truth = || truths(x, &call.batch, [0])[0].finite();
                (halves - halves.round()).abs() < SHAKE * noise_of(x)
                    || truth().is_some_and(|truth| whole(truth) != whole(halves / 2.0))
            })
        };
        Some(Weighed {
            results: trace
                .outputs
                .iter()
                .take(MOST_OUTPUTS / 8)
                .map(result)
                .collect(),
            has_a_tie: is_blind
                || (0..trace.nodes.len()).any(is_at_a_step)
                || trace
                    .comparisons
                    .iter()
                    .rev()
                    .take(MOST_COMPARISONS)
                    .any(is_a_tie),
        })
    })
}

/// Whether unfollowed code computes some input of the subject from others, so that only running it
/// can move them.
pub fn has_held_inputs(subject: &Subject<'_>) -> bool {
    let siblings = subject.traces().1;
    let readings = Readings::new(subject.record, siblings.iter().copied());
    siblings.iter().any(|trace| {
        let path = Path {
            record: subject.record,
            trace,
            siblings: &siblings,
            readings: &readings,
        };
        let inputs = Lowered::new(&Graph::default(), &path, &[]).inputs;
        inputs
            .iter()
            .any(|it| matches!(&it.source, Source::Computed(sources) if !sources.is_empty()))
    })
}

/// Up to `count` moves of the numbers of one call. Each has a name, a value, and whether it is a
/// count. What is positive stays so, unless it is a coordinate.
pub fn moves_of(
    numbers: &[(&str, f64, bool)],
    float: FloatType,
    seed: u64,
    count: usize,
) -> Vec<Vec<f64>> {
    let input = |&(name, value, integer): &(&str, f64, bool)| Input {
        node: 0,
        name: name.into(),
        extent: Extent {
            integer,
            float,
            ..Extent::spanning([value].into_iter())
        },
        source: Source::Argument,
        is_result: false,
        is_coordinate: is_component(name),
        floor: 0.0,
        zero_is_on_path: true,
    };
    let (inputs, mut states): (Vec<_>, _) =
        (numbers.iter().map(input).collect(), States::default());
    let limits = |it: &Input| Extent {
        low: if it.extent.low > 0.0 && !it.is_coordinate {
            float.least_normal()
        } else {
            -float.greatest()
        },
        high: float.greatest(),
        ..it.extent.clone()
    };
    (states.free, states.limits) = (
        (0..inputs.len()).collect(),
        inputs.iter().map(limits).collect(),
    );
    let calls = [numbers.iter().map(|it| it.1).collect::<Vec<_>>()];
    let (mut mover, mut rng) = (
        Mover::new(&states, &inputs, &calls, false, seed),
        fastrand::Rng::with_seed(seed),
    );
    let mut draw = |_| {
        let mut point = mover.as_mut().map_or(Some(calls[0].clone()), Mover::draw)?;
        let factor = *rng.choice(&[1.0, 1.0, 1.0, 2.0, 10.0, 100.0])?;
        let counts = point.iter_mut().zip(numbers).filter(|(_, number)| number.2);
        counts.for_each(|(count, _)| *count = *count * factor + f64::from(rng.u8(..3)));
        Some(point)
    };
    (0..count).filter_map(&mut draw).collect()
}
