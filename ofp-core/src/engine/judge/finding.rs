//! From an examination's failing points to what a report says of them.

use super::blame::{BLAMING, Blame, blame};
use super::examination::{Checked, Examination};
use super::inputs::Source;
use super::lower::inputs_under;
use super::search::weight;
use super::sensitivity::Sensitivities;
use super::severity::Precedence;
use crate::engine::eval::{Witness, conditions};
use crate::engine::graph::Expr;
use crate::engine::{Argument, Basis, Cause, Finding, Origin, Severity};
use crate::model::{FloatType, Kind, NodeId};

/// The most failures of one output whose condition numbers are worked out.
const MOST_TRIED: usize = 4;
/// The most operations that go into condition numbers from true values; beyond that, they are
/// estimated in float arithmetic.
const EXACT_CONDITIONS: usize = 2400;

impl<'g> Examination<'g, '_> {
    /// The failure to show among those no further out than `reach`. Its condition number counts as
    /// large from the `threshold` for its type.
    pub(super) fn leading_finding(
        &self,
        reach: Origin,
        threshold: &dyn Fn(FloatType) -> f64,
    ) -> Option<(Precedence, Finding)> {
        let mut candidates = Vec::new();
        for output in self.outputs.iter().filter(|o| !o.measures_rounding) {
            let threshold = threshold(output.expr.float());
            let mut ranks = self.ranked(output, threshold);
            ranks.retain(|&rank| self.origin(output.results[rank].0) <= reach);
            let candidate = |rank| {
                (
                    self.precedence(output, rank, threshold),
                    output,
                    rank,
                    threshold,
                )
            };
            candidates.extend(ranks.into_iter().map(candidate));
        }
        candidates.sort_by_key(|candidate| std::cmp::Reverse(candidate.0));
        let mut best: Option<(Precedence, Finding)> = None;
        let blamed = candidates.into_iter().take(8 * MOST_TRIED).filter_map(
            |(precedence, output, rank, threshold)| {
                let at = output.results[rank].0;
                let blame = self
                    .inaccurate_call(output, rank)
                    .or_else(|| self.blame(output, at))?;
                Some((precedence, self.finding(output, rank, blame), threshold))
            },
        );
        // A grade only estimates the condition number, so the next few get their turn if it erred.
        for (mut precedence, finding, threshold) in blamed.take(MOST_TRIED) {
            precedence.is_repairable =
                finding.severity == Severity::Serious || finding.function_condition < threshold;
            if best.as_ref().is_none_or(|best| precedence > best.0) {
                best = Some((precedence, finding));
            }
            if precedence.is_repairable {
                break;
            }
        }
        best
    }

    /// The most telling serious failure of each operation at fault, besides that of `first`.
    pub(super) fn further_findings(&self, first: &Finding) -> Vec<Finding> {
        let outputs = self.outputs.iter().filter(|it| !it.measures_rounding);
        let share = (8 * MOST_TRIED / outputs.clone().count().max(1)).max(2);
        let (mut found, mut blamed) = (Vec::<Finding>::new(), Vec::<Blame<'g>>::new());
        for output in outputs {
            let mut ranks = self.ranked(output, f64::INFINITY);
            ranks.retain(|&rank| output.is_serious(output.results[rank].0));
            let step = ranks
                .len()
                .div_ceil(share.min(BLAMING / weight(&[output.expr])).max(1));
            for &rank in ranks.iter().step_by(step.max(1)) {
                let Some(blame) = self.blame(output, output.results[rank].0) else {
                    continue;
                };
                let operation = self.path.location(self.node_of(blame.culprit));
                let is_new = [first]
                    .into_iter()
                    .chain(&found)
                    .all(|it| it.operation != operation);
                if is_new
                    && blame.cause != Cause::Accumulation
                    && !blamed.iter().any(|it| it.is_one_with(&blame))
                {
                    found.push(self.finding(output, rank, blame));
                }
                blamed.push(blame);
            }
        }
        found
    }

    /// The worst serious failure of each output.
    pub(super) fn serious_findings(&self) -> Vec<Finding> {
        let outputs = self.outputs.iter().filter(|it| !it.measures_rounding);
        let serious = outputs.filter_map(|output| {
            let rank = output
                .results
                .iter()
                .position(|it| output.is_serious(it.0))?;
            Some(self.finding(output, rank, self.blame(output, output.results[rank].0)?))
        });
        serious.collect()
    }

    /// The largest error within the tolerance, in the range.
    pub(super) fn worst_harmless(&self) -> Option<Finding> {
        let harmless = self.outputs.iter().filter_map(|output| {
            let mut results = output.results.iter();
            let rank = results
                .position(|r| r.2 <= self.tolerance && self.origin(r.0) != Origin::Beyond)?;
            Some((output, rank, output.results[rank].2))
        });
        let (output, rank, _) = harmless.max_by(|a, b| a.2.total_cmp(&b.2))?;
        let witness = Witness::new(self.batch.points[output.results[rank].0].clone());
        Some(self.finding(output, rank, blame(&witness, output.expr)))
    }

    /// The library call at fault, if a recorded call failed by far more than its replay does.
    fn inaccurate_call(&self, output: &Checked<'g>, rank: usize) -> Option<Blame<'g>> {
        let (at, exact, ulps) = output.results[rank];
        let replayed = |e: Expr<'g>| self.batch.column(e).values[at];
        let departs = |&id: &NodeId| {
            let (e, recorded) = (self.expr(id), self.got(id, at));
            let is_near = (recorded - replayed(e)).abs() <= 4.0 * e.float().ulp(replayed(e));
            !is_near && recorded != replayed(e) && !replayed(e).is_nan() && output.expr.contains(e)
        };
        let is_call = |&id: &NodeId| match self.path.node(id).kind {
            Kind::Op(op) => op.is_method(),
            ref kind => matches!(kind, Kind::Call { .. }),
        };
        let is_unexplained = ulps > 4.0 * exact.ulps(replayed(output.expr));
        let mut calls = (0..=output.node).filter(|id| is_unexplained && is_call(id));
        calls.find(departs).map(|id| Blame {
            culprit: self.expr(id),
            cause: Cause::Library,
            condition: 1.0,
        })
    }

    pub(super) fn finding(&self, output: &Checked<'g>, rank: usize, blame: Blame<'g>) -> Finding {
        let ((at, exact, ulps), float) = (output.results[rank], output.expr.float());
        let truth = exact.finite().unwrap_or(f64::NAN);
        let arguments = self.arguments(output.expr, at, truth);
        let function_condition = arguments.iter().fold(0.0, |sum, it| sum + it.condition);
        let grade = output.grades.get(&at);
        let traces = self.path.record.traces.iter();
        let trace = traces
            .into_iter()
            .position(|trace| std::ptr::eq(trace, self.path.trace))
            .unwrap_or(self.path.record.traces.len());
        Finding {
            cause: blame.cause,
            severity: if output.is_serious(output.results[rank].0) {
                Severity::Serious
            } else {
                Severity::Minor
            },
            origin: self.origin(at),
            basis: match self.is_failing(at) {
                true => Basis::FailingTest,
                false if self.path.trace.is_history => Basis::History,
                false => Basis::Call,
            },
            float,
            replay: Some((trace, output.node, self.batch.points[at].clone())),
            operation: self.path.location(self.node_of(blame.culprit)),
            output: self.path.location(self.node_of(output.expr)),
            arguments,
            got: self.got(output.node, at),
            truth,
            ulps,
            digits_lost: ulps.max(1.0).log10().min(float.digits()),
            excess: grade.map_or(ulps / function_condition.max(1.0), |grade| grade.excess),
            broken_bound: grade.and_then(|grade| grade.broken_bound),
            operation_condition: blame.condition,
            function_condition,
        }
    }

    /// The inputs of `expr` at point `at`, where its true value is `truth`.
    fn arguments(&self, expr: Expr<'g>, at: usize, truth: f64) -> Vec<Argument> {
        let mut inputs = inputs_under(&[expr]);
        inputs.retain(|&i| {
            let input = &self.lowered.inputs[i];
            !input.is_result && (input.source != Source::Fixed || input.name.contains("len()"))
        });
        let numbers: Vec<f64> = if inputs.len() * weight(&[expr]).min(400) <= EXACT_CONDITIONS {
            conditions(expr, &self.batch, at, &inputs)
        } else {
            let moves = Sensitivities::new(expr, &self.batch, &[at]);
            let number =
                |&i: &usize| (moves.of(self.expr(self.lowered.inputs[i].node), 0) / truth).abs();
            let numbers = inputs.iter().map(number);
            numbers
                .map(|c| if c.is_nan() { f64::INFINITY } else { c })
                .collect()
        };
        let argument = |(&i, condition): (&usize, f64)| Argument {
            name: self.lowered.inputs[i].name.clone(),
            value: self.batch.points[at][i],
            // A count carries no error to magnify.
            condition: if self.lowered.inputs[i].extent.integer {
                0.0
            } else {
                condition
            },
        };
        inputs.iter().zip(numbers).map(argument).collect()
    }
}
