//! From a recorded trace to expressions.

use super::identify::is_stepped;
use super::inputs::{Input, inputs};
use super::path::Path;
use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, Form, Graph, order};
use crate::model::{Kind, NodeId, Sample, Trace};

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
                    given.push(id);
                    graph.var_in(node.float, given.len() - 1)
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
        let above_floor = |point: &Point| {
            point
                .iter()
                .zip(&self.inputs)
                .all(|(&x, input)| x.abs() >= input.floor || x == 0.0 && input.zero_is_on_path)
        };
        let mut holds: Vec<bool> = batch.points.iter().map(above_floor).collect();
        for test in &trace.tests {
            let [left, right] = test
                .sides
                .map(|side| batch.column(self.exprs[side as usize]));
            for (i, holds) in holds.iter_mut().enumerate() {
                *holds &= test.relation.holds(left.values[i], right.values[i]) == test.outcome;
            }
        }
        holds
    }
}

/// The indices of the inputs that feed `roots`.
pub fn inputs_under(roots: &[Expr<'_>]) -> Vec<usize> {
    let nodes = order(roots, |_| false);
    nodes.into_iter().filter_map(Expr::as_input).collect()
}
