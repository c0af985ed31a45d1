//! True values where rounding has chosen another arm than exact arithmetic does.

use super::calls::on_path;
use super::confirm::Parts;
use super::examination::Examination;
use super::identify::is_stepped;
use super::inputs::{Input, Source};
use super::lower::Lowered;
use super::path::{Path, SIBLING_NODES};
use crate::engine::Subject;
use crate::engine::eval::{Batch, Exact, truths};
use crate::engine::graph::{Expr, Form, Graph, order};
use crate::model::{NodeId, Op, Relation, Trace};

/// A number with the sign that `gap` truly has at point `at`, even if that is too small for its type.
pub fn true_side<'g>(gap: Expr<'g>, batch: &Batch<'g>, at: usize) -> Option<f64> {
    let value = truths(gap, batch, [at])[0].finite()?;
    let sign = || truths(gap / gap.graph.node(Form::Op(Op::Abs), &[gap]), batch, [at])[0].finite();
    let may_have_vanished = value == 0.0 && Parts::new(gap, batch).leaves_range(batch, at);
    Some(may_have_vanished.then(sign).flatten().unwrap_or(value))
}

/// What each result of the call `other` truly is at the inputs of the call `own`, as it was computed
/// and as it should be. `None` unless exact arithmetic takes the path of `other` there.
pub fn true_results_on(
    subject: &Subject<'_>,
    other: &Trace,
    own: &Trace,
) -> Option<Vec<(f64, f64)>> {
    on_path(subject, other, |graph, path| {
        let lowered = Lowered::new(graph, &path, &[]);
        let value = |input: &Input| {
            let mut nodes = own.nodes.iter().zip(&own.samples[0].values);
            let alike = nodes.find(|(node, _)| {
                node.kind == other.nodes[input.node as usize].kind && !input.is_result
            });
            // What only the other path reads is as it was, unless it is computed.
            let kept = (!matches!(input.source, Source::Computed(_)))
                .then(|| other.samples[0].values[input.node as usize]);
            alike.map(|it| *it.1).or(kept)
        };
        let batch = Batch::new(vec![
            lowered.inputs.iter().map(value).collect::<Option<_>>()?,
        ]);
        (!other.truncated && stays_on_path(other, &lowered, &batch, &[0])[0]).then_some(())?;
        let result = |&id: &NodeId| {
            Some((
                other.samples[0].values[id as usize],
                truths(lowered.exprs[id as usize], &batch, [0])[0].finite()?,
            ))
        };
        other.outputs.iter().map(result).collect()
    })
}

/// For each of `points`, whether exact arithmetic answers every comparison of the path as it was
/// recorded. One that is made again and again ends a loop, and may well be meant to see rounding.
pub fn stays_on_path<'g>(
    trace: &Trace,
    lowered: &Lowered<'g>,
    batch: &Batch<'g>,
    points: &[usize],
) -> Vec<bool> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let (mut stays, mut counts) = (vec![true; points.len()], rustc_hash::FxHashMap::default());
    trace
        .comparisons
        .iter()
        .for_each(|comparison| *counts.entry(comparison.place).or_insert(0) += 1);
    for comparison in trace
        .comparisons
        .iter()
        .filter(|it| counts[&it.place] == 1 && matches!(it.relation, Lt | Le | Gt | Ge | Eq | Ne))
    {
        let [left, right] = comparison.sides.map(|side| lowered.exprs[side as usize]);
        let columns = [batch.column(left), batch.column(right)];
        // An estimate of the error knows nothing of a step, or of the cut in an angle.
        let jumps = |op: Op| is_stepped(op) || matches!(op, Op::Atan2 | Op::Rem | Op::RemEuclid);
        let may_jump = !points.is_empty()
            && order(&[left, right], Expr::is_given)
                .iter()
                .any(|e| e.op().is_some_and(jumps));
        for (stays, &at) in stays.iter_mut().zip(points).filter(|(stays, _)| **stays) {
            let [a, b] = columns.each_ref().map(|it| it.values[at]);
            let noise: f64 = columns
                .iter()
                .map(|it| match it.errors[at] * left.float().epsilon() < 1.0 {
                    true => 4.0 * it.errors[at] * left.float().ulp(it.values[at]),
                    // What is left of a value that has lost all of its digits says nothing of its size.
                    false => f64::INFINITY,
                })
                .sum();
            let is_clear = (a - b).abs() > noise && !may_jump
                || [left, right]
                    .iter()
                    .all(|it| it.is_given() || it.is_constant());
            let gap = (!is_clear)
                .then(|| true_side(left - right, batch, at))
                .flatten();
            *stays = comparison.outcome
                == gap.map_or(comparison.relation.holds(a, b), |gap| {
                    comparison.relation.holds(gap, 0.0)
                });
        }
    }
    stays
}

impl Examination<'_, '_> {
    /// Gives each failing result of output `node` the true value of the path that exact arithmetic
    /// takes there. Where that path is not known, nothing can be said, and the result goes.
    pub(super) fn follow_true_branch(&self, node: NodeId, results: &mut Vec<(usize, Exact, f64)>) {
        let failing: Vec<_> = results
            .iter()
            .filter(|it| it.2 > self.tolerance)
            .map(|it| it.0)
            .collect();
        let stays = stays_on_path(self.path.trace, &self.lowered, &self.batch, &failing);
        let mut strays: Vec<_> = failing
            .into_iter()
            .zip(stays)
            .filter(|(_, stays)| !stays)
            .map(|(at, _)| at)
            .collect();
        results.retain(|it| !strays.contains(&it.0));
        let outputs = &self.path.trace.outputs;
        let is_alike = |it: &&&Trace| {
            it.outputs.len() == outputs.len()
                && it.nodes.len() <= SIBLING_NODES
                && !std::ptr::eq(**it, self.path.trace)
        };
        for &trace in self.path.siblings.iter().filter(is_alike) {
            let Some(output) = outputs
                .iter()
                .position(|it| *it == node)
                .filter(|_| !strays.is_empty())
            else {
                break;
            };
            let graph = Graph::default();
            let other = Lowered::new(&graph, &Path { trace, ..self.path }, &[]);
            let own = other.inputs.iter().map(|input| {
                self.lowered
                    .inputs
                    .iter()
                    .position(|it| it.name == input.name && !it.is_result)
            });
            let Some(own) = own
                .collect::<Option<Vec<_>>>()
                .filter(|_| trace.decisions.iter().all(|it| it.explained))
            else {
                continue;
            };
            let batch = Batch::new(
                strays
                    .iter()
                    .map(|&at| own.iter().map(|&i| self.batch.points[at][i]).collect())
                    .collect(),
            );
            let mut taken = stays_on_path(trace, &other, &batch, &Vec::from_iter(0..strays.len()))
                .into_iter()
                .enumerate();
            strays.retain(|&at| {
                let Some((k, true)) = taken.next() else {
                    return true;
                };
                let exact = truths(other.exprs[trace.outputs[output] as usize], &batch, [k])[0];
                results.extend(
                    exact
                        .finite()
                        .map(|_| (at, exact, exact.ulps(self.got(node, at)))),
                );
                false
            });
        }
        self.has_strayed
            .set(self.has_strayed.get() || strays.iter().any(|&at| self.is_plausible(at)));
    }
}
