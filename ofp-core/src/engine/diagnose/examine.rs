//! Searching one path for large errors, and confirming them against true values.

use rustc_hash::FxHashSet;

use super::blame::{Blame, blame};
use super::lower::{Lowered, Path};
use super::search::{anchors, weight};
use super::sensitivity::sensitivities;
use crate::engine::eval::{Batch, Exact, Extent, Point, Sampler, Witness, conditions, truths};
use crate::engine::graph::{Expr, Form, Graph, order};
use crate::engine::{Argument, Finding, Settings};
use crate::model::{Kind, NodeId};

/// With more varying inputs than this, a path is a loop over data, and only recorded calls are examined.
const SEARCHED_INPUTS: usize = 16;
/// The most outputs of one path that are examined.
const OUTPUTS: usize = 16;
/// Operations spent on drawing points in f64, for a function with one path.
const DRAWING: usize = 300_000;
/// Operations spent on true values.
const CONFIRMING: usize = 40_000;

/// One output, and its true values at some points.
pub struct Checked<'g> {
    /// The output's node.
    pub node: NodeId,
    /// Its expression.
    pub expr: Expr<'g>,
    /// Points of the batch, with the true value and the error there, worst first.
    pub results: Vec<(usize, Exact, f64)>,
}

impl Checked<'_> {
    /// Whether it is zero over the reals whatever the inputs, so that all it gives is rounding.
    pub fn measures_rounding(&self) -> bool {
        let is_zero = |result: &(usize, Exact, f64)| result.1.finite() == Some(0.0);
        !self.results.is_empty() && self.results.iter().all(is_zero)
    }
}

/// A path, the points tried on it, and what was found.
pub struct Examination<'g, 'a> {
    /// The path.
    pub path: Path<'a>,
    /// Its expressions.
    pub lowered: Lowered<'g>,
    /// The nodes taken as exact.
    pub frozen: Vec<NodeId>,
    /// Points that take the path; recorded calls come first.
    pub batch: Batch<'g>,
    /// How many were recorded.
    recorded: usize,
    /// The outputs.
    pub outputs: Vec<Checked<'g>>,
}

impl<'g, 'a> Examination<'g, 'a> {
    /// Searches `path`, with the `frozen` nodes taken as exact.
    pub fn new(graph: &'g Graph, path: Path<'a>, frozen: Vec<NodeId>) -> Self {
        let lowered = Lowered::new(graph, &path, &frozen);
        let mut nodes: Vec<NodeId> = path.trace.outputs.clone();
        let mut distinct = FxHashSet::default();
        nodes.retain(|&id| {
            let e = lowered.exprs[id as usize];
            !e.is_given() && !e.operands().is_empty() && distinct.insert(e)
        });
        let roots: Vec<_> = nodes.iter().map(|&id| lowered.exprs[id as usize]).collect();
        let share = path.siblings.len().isqrt().max(1);
        let (points, recorded) = draw_points(&path, &lowered, &roots, DRAWING / share);
        let mut this = Self {
            path,
            lowered,
            frozen,
            batch: Batch::new(points),
            recorded,
            outputs: Vec::new(),
        };
        let nodes = this.most_suspect(nodes);
        for &node in &nodes {
            let checked = this.check(node, CONFIRMING / share / nodes.len().isqrt());
            this.outputs.push(checked);
        }
        this
    }

    /// The outputs with the largest expected errors, every site before any site's second.
    fn most_suspect(&self, mut nodes: Vec<NodeId>) -> Vec<NodeId> {
        if nodes.len() > OUTPUTS {
            let peak = |id: NodeId| {
                self.batch
                    .column(self.lowered.exprs[id as usize])
                    .errors
                    .iter()
                    .copied()
                    .fold(0.0, f64::max)
            };
            nodes.sort_by_cached_key(|&id| std::cmp::Reverse(peak(id).to_bits()));
            let mut places = FxHashSet::default();
            nodes.sort_by_cached_key(|&id| !places.insert(self.path.node(id).place));
            nodes.truncate(OUTPUTS.max(places.len()));
        }
        nodes
    }

    /// Confirms the recorded points, those that look worst in f64, and some of the rest.
    fn check(&self, node: NodeId, budget: usize) -> Checked<'g> {
        let expr = self.lowered.exprs[node as usize];
        let column = self.batch.column(expr);
        let quota = (budget / weight(&[expr]) / 3).clamp(3, 70);
        let drawn = self.recorded..self.batch.points.len();
        let parts: Vec<_> = order(&[expr], Expr::is_given)
            .into_iter()
            .filter(|e| e.op().is_some() && !e.is_sum())
            .collect();
        let columns: Vec<_> = parts.iter().map(|&e| self.batch.column(e)).collect();
        let leaves_range = |i: &usize| columns.iter().any(|column| !column.values[*i].is_normal());
        let by_estimate = |mut points: Vec<usize>| {
            points.sort_by(|&a, &b| column.errors[b].total_cmp(&column.errors[a]));
            points
        };
        let suspects = by_estimate(drawn.clone().filter(|&i| column.errors[i] > 1.5).collect());
        let spread = suspects.iter().step_by(suspects.len() / quota + 1);
        let mut chosen: Vec<usize> = by_estimate((0..self.recorded).collect());
        chosen.truncate(4 * quota);
        chosen.extend(spread.chain(suspects.iter().take(quota / 4)));
        chosen.extend(drawn.clone().filter(leaves_range).take(quota));
        let mut hopeless: Vec<usize> = drawn.clone().filter(|&i| column.errors[i] > 1e15).collect();
        hopeless.sort_by_key(|&i| extremeness(&self.batch.points[i]).to_bits());
        chosen.extend(hopeless.iter().take(4));
        chosen.extend(drawn.take(quota / 2));
        chosen.sort_unstable();
        chosen.dedup();
        let exact = truths(expr, &self.batch, chosen.iter().copied());
        let known = chosen
            .into_iter()
            .zip(exact)
            .filter(|(_, exact)| exact.finite().is_some());
        let mut results: Vec<_> = known
            .map(|(i, exact)| (i, exact, exact.ulps(column.values[i])))
            .collect();
        // Among total failures, show first a finite result at an everyday input.
        let harm = |&(i, exact, ulps): &(usize, Exact, f64)| {
            let is_plain =
                column.values[i].is_finite() && exact.finite().is_some_and(f64::is_normal);
            ulps.min(if is_plain { 2e14 } else { 1e14 })
        };
        let oddness = |i: usize| {
            if i < self.recorded {
                0.0
            } else {
                extremeness(&self.batch.points[i])
            }
        };
        results.sort_by(|a, b| {
            harm(b)
                .total_cmp(&harm(a))
                .then(oddness(a.0).total_cmp(&oddness(b.0)))
        });
        Checked {
            node,
            expr,
            results,
        }
    }

    /// Up to `count` of the points where `output` fails, from worst to mildest, and who is at fault.
    pub fn failures(
        &self,
        output: &Checked<'g>,
        tolerance: f64,
        count: usize,
    ) -> Vec<(usize, Blame<'g>)> {
        let count = count.min(20_000 / weight(&[output.expr]).min(10_000));
        let failing = output
            .results
            .iter()
            .take_while(|result| result.2 > tolerance)
            .count();
        let ranks = (0..failing).step_by(failing / count + 1);
        let blamed = ranks.map(|rank| (rank, self.blame(output, rank)));
        // An unknown call's result does not follow its arguments as the search moves them.
        let is_real = |(rank, blame): &(usize, Blame<'g>)| {
            output.results[*rank].0 < self.recorded
                || self.results_under(blame.culprit).next().is_none()
        };
        blamed.filter(is_real).collect()
    }

    fn blame(&self, output: &Checked<'g>, rank: usize) -> Blame<'g> {
        blame(
            &Witness::new(self.batch.points[output.results[rank].0].clone()),
            output.expr,
        )
    }

    fn results_under(&self, e: Expr<'g>) -> impl Iterator<Item = usize> {
        inputs_under(e)
            .into_iter()
            .filter(|&i| self.lowered.inputs[i].is_result)
    }

    /// The most telling failure of each output: the error that its condition number explains least.
    pub fn findings(&self, settings: &Settings) -> Vec<Finding> {
        let rank = |finding: &Finding| {
            let unexplained = finding.ulps.min(1e14) / finding.function_condition.max(10.0);
            (finding.function_condition < settings.threshold, unexplained)
        };
        let for_output = |output: &Checked<'g>| {
            let mut best: Option<Finding> = None;
            for (at, blame) in self.failures(output, settings.tolerance, 14) {
                let finding = self.finding(output, at, blame);
                let is_plain = rank(&finding).0 && finding.function_condition < 100.0;
                best = Some(
                    best.filter(|best| rank(best) >= rank(&finding))
                        .unwrap_or(finding),
                );
                if is_plain {
                    break;
                }
            }
            best
        };
        let meant = self
            .outputs
            .iter()
            .filter(|output| !output.measures_rounding());
        meant.filter_map(for_output).collect()
    }

    /// The largest error within the tolerance.
    pub fn worst_harmless(&self, tolerance: f64) -> Option<Finding> {
        let harmless = self.outputs.iter().filter_map(|output| {
            let rank = output
                .results
                .iter()
                .position(|result| result.2 <= tolerance)?;
            Some((output, rank, output.results[rank].2))
        });
        let (output, rank, _) = harmless.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(self.finding(output, rank, self.blame(output, rank)))
    }

    fn finding(&self, output: &Checked<'g>, rank: usize, blame: Blame<'g>) -> Finding {
        let (at, exact, ulps) = output.results[rank];
        let truth = exact.finite().unwrap_or(f64::NAN);
        let mut inputs = inputs_under(output.expr);
        inputs.retain(|&i| !self.lowered.inputs[i].is_result);
        let mut numbers: Vec<f64> = if inputs.len() * weight(&[output.expr]).min(400) <= 2400 {
            conditions(output.expr, &self.batch, at, &inputs)
        } else {
            let moves = sensitivities(output.expr, &self.batch, at);
            let number =
                |&i: &usize| (moves.get(&output.expr.graph.var(i)).unwrap_or(&0.0) / truth).abs();
            inputs
                .iter()
                .map(number)
                .map(|c| if c.is_nan() { f64::INFINITY } else { c })
                .collect()
        };
        // A count carries no error to magnify.
        for (&i, number) in inputs.iter().zip(&mut numbers) {
            if self.lowered.inputs[i].extent.integer {
                *number = 0.0;
            }
        }
        let argument = |(&i, &condition): (&usize, &f64)| Argument {
            name: self.lowered.inputs[i].name.clone(),
            value: self.batch.points[at][i],
            condition,
        };
        Finding {
            cause: blame.cause,
            severity: crate::engine::Severity::Minor,
            origin: if at < self.recorded {
                crate::engine::Origin::Test
            } else {
                crate::engine::Origin::Range
            },
            float: self.path.node(output.node).float,
            replay: (self.path.record.traces.iter())
                .position(|trace| std::ptr::eq(trace, self.path.trace))
                .map(|trace| (trace, output.node, self.batch.points[at].clone())),
            operation: self.path.location(self.node_of(blame.culprit)),
            output: self.path.location(self.node_of(output.expr)),
            arguments: inputs.iter().zip(&numbers).map(argument).collect(),
            got: self.batch.column(output.expr).values[at],
            truth,
            ulps,
            digits_lost: ulps.max(1.0).log10().min(16.0),
            excess: ulps / numbers.iter().sum::<f64>().max(1.0),
            broken_bound: None,
            operation_condition: blame.condition,
            function_condition: numbers.iter().fold(0.0, |sum, c| sum + c),
        }
    }

    /// The first node that computes `e`.
    pub fn node_of(&self, e: Expr<'g>) -> NodeId {
        self.lowered
            .exprs
            .iter()
            .position(|&other| other == e)
            .unwrap_or_default() as NodeId
    }

    /// An unknown call whose own rounding some recorded call magnified past `limit`.
    pub fn call_in_the_way(&self, limit: f64) -> Option<NodeId> {
        self.outputs.iter().find_map(|output| {
            let results: Vec<usize> = self.results_under(output.expr).collect();
            let column = self.batch.column(output.expr);
            (0..self.recorded)
                .filter(|_| !results.is_empty())
                .find_map(|at| {
                    let moves = sensitivities(output.expr, &self.batch, at);
                    let magnified = |&&i: &&usize| {
                        moves
                            .get(&output.expr.graph.var(i))
                            .is_some_and(|m| m.abs() > limit * column.values[at].abs())
                    };
                    results
                        .iter()
                        .find(magnified)
                        .map(|&i| self.lowered.inputs[i].node)
                })
        })
    }

    /// Whether the user marked any expression on this path as intended.
    pub fn has_marks(&self) -> bool {
        self.path
            .trace
            .nodes
            .iter()
            .any(|node| node.kind == Kind::Intended)
    }
}

/// How far a point is from everyday magnitudes, in binary orders.
pub fn extremeness(point: &[f64]) -> f64 {
    point.iter().map(|x| x.abs().log2().abs().min(1100.0)).sum()
}

fn inputs_under(e: Expr<'_>) -> Vec<usize> {
    let index = |e: Expr<'_>| {
        if let Form::Var(index) = e.form() {
            Some(index)
        } else {
            None
        }
    };
    e.nodes().into_iter().filter_map(index).collect()
}

/// Distinct points on the path, and how many of them, at the front, were recorded.
fn draw_points<'g>(
    path: &Path<'_>,
    lowered: &Lowered<'g>,
    roots: &[Expr<'g>],
    budget: usize,
) -> (Vec<Point>, usize) {
    let mut distinct = FxHashSet::default();
    let mut is_new =
        |point: &Point| distinct.insert(point.iter().map(|x| x.to_bits()).collect::<Vec<_>>());
    let mut points = lowered.recorded_points(path.trace);
    points.retain(&mut is_new);
    let recorded = points.len();
    let inputs = &lowered.inputs;
    let varying = inputs
        .iter()
        .filter(|input| input.extent.low < input.extent.high)
        .count();
    if !(1..=SEARCHED_INPUTS).contains(&varying) || roots.is_empty() {
        return (points, recorded);
    }
    let held = |extent: &Extent| {
        Extent::spanning(extent.seen.get(extent.seen.len() / 2).copied().into_iter())
    };
    let extents = inputs.iter().map(|input| {
        if input.is_result {
            held(&input.extent)
        } else {
            input.extent.clone()
        }
    });
    let mut sampler = Sampler::new(extents.collect(), 1);
    let mut add = |points: &mut Vec<Point>, mut drawn: Vec<Point>| {
        drawn.retain(&mut is_new);
        let batch = Batch::new(drawn);
        let on_path = lowered.on_path(path.trace, &batch);
        points.extend(
            batch
                .points
                .into_iter()
                .zip(on_path)
                .filter(|pair| pair.1)
                .map(|pair| pair.0),
        );
    };
    let count = (budget / (weight(roots) + path.trace.nodes.len())).min(1500);
    add(
        &mut points,
        (0..count / 2).map(|_| sampler.draw()).collect(),
    );
    let found = anchors(roots, &points, &mut sampler, 2 * budget);
    sampler.anchors = found.iter().chain(&points[..recorded]).cloned().collect();
    add(
        &mut points,
        found
            .into_iter()
            .chain((0..count / 2).map(|_| sampler.draw()))
            .collect(),
    );
    (points, recorded)
}
