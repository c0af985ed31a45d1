//! An `f32` clock, running sum or filter that stalls or drifts as one step is taken again and again.

use super::calls::on_path;
use super::lower::Lowered;
use super::sensitivity::Sensitivities;
use super::tape::Tape;
use crate::engine::eval::Batch;
use crate::engine::{Argument, Basis, Finding, Subject, TrueResult};
use crate::model::{FloatType, Trace, words};

/// How often the step is taken: an hour at 60 frames a second.
pub const STEPS: usize = 216_000;
/// The longest step that is repeated.
const MOST_NODES: usize = 100;
/// The relative error from which a state has drifted: only three digits are left.
const DRIFT: f64 = 1e-3;

/// What becomes of the receiver's fields if the call `first` is made [`STEPS`] times. `second` is
/// the next such call, which shows where each result of the first was stored.
pub fn drift(subject: &Subject<'_>, first: &Trace, second: &Trace) -> Option<Finding> {
    (first.nodes == second.nodes
        && first.comparisons == second.comparisons
        && first.nodes.len() <= MOST_NODES)
        .then_some(())?;
    on_path(subject, first, |graph, path| {
        let lowered = Lowered::new(graph, &path, &[]);
        let [start, next] = [first, second].map(|it| lowered.point_of(&it.samples[0]));
        let stored_in = |i: usize| {
            let mut outputs = first.outputs.iter().copied();
            Some((
                i,
                outputs.find(|&it| first.samples[0].values[it as usize] == next[i])?,
            ))
        };
        let changed = (0..start.len()).filter(|&i| start[i] != next[i]);
        let fields: Vec<_> = changed.map(stored_in).collect::<Option<_>>()?;
        let batch = Batch::new(vec![next.clone()]);
        let runs_on = |&(i, output): &(usize, u32)| {
            let (input, expr) = (&lowered.inputs[i], lowered.exprs[output as usize]);
            let kept = Sensitivities::new(expr, &batch, &[0])
                .of(lowered.exprs[input.node as usize], 0)
                / next[i];
            let is_a_filter = (0.9..1.0 - 1e-7).contains(&kept);
            input.extent.float == FloatType::F32
                && (is_a_filter || words::is_a_running_sum(&input.name))
        };
        fields.iter().any(runs_on).then_some(())?;
        let sides = first.comparisons.iter().flat_map(|it| it.sides);
        let roots = fields
            .iter()
            .map(|it| it.1)
            .chain(sides)
            .map(|it| lowered.exprs[it as usize]);
        let tape = Tape::new(&Vec::from_iter(roots));
        let run = |tape: &Tape| {
            let (mut point, mut room) = (start.clone(), Vec::new());
            for _ in 0..STEPS {
                tape.run::<0>(&point, &mut room);
                let mut values = tape.results(&room);
                fields
                    .iter()
                    .zip(&mut values)
                    .for_each(|(field, value)| point[field.0] = value);
                let mut holds = |it: &crate::model::Comparison| {
                    Some(it.relation.holds(values.next()?, values.next()?) == it.outcome)
                };
                first
                    .comparisons
                    .iter()
                    .all(|it| holds(it) == Some(true))
                    .then_some(())?;
            }
            Some(point)
        };
        let (got, truth) = (run(&tape)?, run(&tape.widened())?);
        let has_drifted = |&&(i, _): &&(usize, u32)| {
            let size = truth[i].abs().max(start[i].abs());
            got[i].is_finite() && (got[i] - truth[i]).abs() > DRIFT * size
        };
        let &(i, output) = fields.iter().filter(|it| runs_on(it)).find(has_drifted)?;
        let (float, place) = (
            FloatType::F32,
            path.location(
                lowered
                    .exprs
                    .iter()
                    .position(|it| *it == lowered.exprs[output as usize])? as u32,
            ),
        );
        let result = TrueResult {
            got: got[i],
            truth: truth[i],
            forced: float.ulp(truth[i]),
            float,
        };
        let inputs = lowered.inputs.iter().zip(&start);
        let argument = |(input, &value): (&super::inputs::Input, &f64)| Argument {
            name: input.name.clone(),
            value,
            condition: 0.0,
        };
        Some(Finding {
            basis: Basis::Repetition,
            arguments: inputs.map(argument).collect(),
            ..Finding::of_a_run(place, place, result)
        })
    })
}
