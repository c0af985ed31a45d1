//! From a recorded trace to expressions.

use rustc_hash::FxHashMap;

use super::identify::is_stepped;
use super::inputs::{Input, inputs};
use super::names::root;
use super::path::Path;
use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, Form, Graph, order};
use crate::model::{Comparison, Kind, NodeId, Sample, Trace};

/// A trace as expressions.
pub struct Lowered<'g> {
    /// The expression for each node.
    pub exprs: Vec<Expr<'g>>,
    /// The inputs, by variable index.
    pub inputs: Vec<Input>,
}

impl<'g> Lowered<'g> {
    /// Lowers `path`. The nodes in `frozen` count as exact, whatever they round to.
    pub fn new(graph: &'g Graph, path: &Path<'_>, frozen: &[NodeId]) -> Self {
        let (mut exprs, mut given) = (Vec::<Expr<'g>>::new(), Vec::new());
        let mut getters = Getters::default();
        for (id, node) in (0..).zip(&path.trace.nodes) {
            let operands: Vec<_> = node.operands.iter().map(|&o| exprs[o as usize]).collect();
            let mut e = match (&node.kind, path.reading(id)) {
                (Kind::Call { .. }, Some(reading)) => {
                    let arguments: Vec<_> = operands.iter().map(|e| e.cast(node.float)).collect();
                    reading.applied(graph, &arguments)
                }
                (_, Some(reading)) => reading.applied(graph, &operands),
                (Kind::Literal | Kind::Constant(_), _) => {
                    graph.meaning_in(node.float, path.constant(id))
                }
                (Kind::Input { .. } | Kind::Call { .. }, _) => {
                    let index = getters.index_of(path, id, given.len());
                    given.extend((index == given.len()).then_some(id));
                    graph.var_in(node.float, index)
                }
                (Kind::Cast, _) => operands[0].cast(node.float),
                _ => operands[0],
            };
            if e.op().is_some_and(is_stepped) || frozen.binary_search(&id).is_ok() {
                e = graph.node(Form::Frozen, &[e]);
            }
            exprs.push(e);
        }
        let inputs = inputs(path, &given);
        Self { exprs, inputs }
    }

    /// The inputs of a recorded call.
    pub fn point_of(&self, sample: &Sample) -> Point {
        let value = |input: &Input| sample.values[input.node as usize];
        self.inputs.iter().map(value).collect()
    }

    /// Whether each input lies in its declared domain, or else in the range that the tests span.
    pub fn is_in_range(&self, point: &[f64]) -> bool {
        (point.iter().zip(&self.inputs)).all(|(&x, input)| input.extent.contains(x))
    }

    /// For each point of `batch`, whether a call with those inputs takes this path.
    pub fn on_path(&self, trace: &Trace, batch: &Batch<'g>) -> Vec<bool> {
        self.answers_alike(&trace.comparisons, batch)
    }

    /// The same for the part of it that has these comparisons.
    pub fn answers_alike(&self, comparisons: &[Comparison], batch: &Batch<'g>) -> Vec<bool> {
        let above_floor = |point: &Point| {
            point
                .iter()
                .zip(&self.inputs)
                .all(|(&x, input)| x.abs() >= input.floor || x == 0.0 && input.zero_is_on_path)
        };
        let mut holds: Vec<bool> = batch.points.iter().map(above_floor).collect();
        for comparison in comparisons {
            let [left, right] = comparison
                .sides
                .map(|side| batch.column(self.exprs[side as usize]));
            for (i, holds) in holds.iter_mut().enumerate() {
                *holds &= comparison.relation.holds(left.values[i], right.values[i])
                    == comparison.outcome;
            }
        }
        holds
    }
}

/// The first call of each unguarded getter such as `p.x()`, and its variable. A trace has an input
/// for each call, but on a parameter that does not change they are one value.
#[derive(Default)]
struct Getters<'a>(FxHashMap<&'a str, (NodeId, usize)>);

impl<'a> Getters<'a> {
    /// The variable of input `id`, which is `next` unless an earlier one is the same value.
    fn index_of(&mut self, path: &Path<'a>, id: NodeId, next: usize) -> usize {
        let Kind::Input { name, .. } = &path.node(id).kind else {
            return next;
        };
        let is_steady = || path.function(0).steady.iter().any(|p| p == root(name));
        if !name.ends_with("()") || !is_steady() {
            return next;
        }
        let (first, index) = *self.0.entry(name).or_insert((id, next));
        let agrees = |sample: &Sample| sample.values[first as usize] == sample.values[id as usize];
        let is_same =
            path.node(first).float == path.node(id).float && path.trace.samples.iter().all(agrees);
        if is_same { index } else { next }
    }
}

/// The indices of the inputs that feed `roots`.
pub fn inputs_under(roots: &[Expr<'_>]) -> Vec<usize> {
    let nodes = order(roots, |_| false);
    nodes.into_iter().filter_map(Expr::as_input).collect()
}
