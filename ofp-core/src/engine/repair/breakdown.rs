//! Operations that break down at the same input, so that no result is mended until all of them are.

use rustc_hash::FxHashSet;

use crate::engine::eval::{Batch, Point};
use crate::engine::graph::{Expr, order};
use crate::engine::judge::Edge;

/// An operation that gives a NaN or an infinity, and was not handed one.
#[derive(Clone, Copy)]
pub struct Breakdown<'g> {
    /// The operation.
    pub operation: Expr<'g>,
    /// Whether its argument is over the edge of its domain.
    pub is_at_edge: bool,
    /// The last intermediate that is zero and that all of its operands are computed from, as `a - b`
    /// is in `sin(a - b) / (a - b)`. The limit is found by a comparison of that.
    pub zero: Option<Expr<'g>>,
}

/// Every operation whose breakdown reaches `output` at `point`. A NaN at an edge hides what comes
/// after it, so those count too that break down once the edges are clamped.
pub fn breakdowns<'g>(output: Expr<'g>, point: &Point) -> Vec<Breakdown<'g>> {
    let [plain, clamped] = [(); 2].map(|()| Batch::new(vec![point.clone()]));
    let mut found = sources(output, &plain);
    let at_edges = found.iter().filter(|it| it.is_at_edge);
    for edge in at_edges.filter_map(|it| Edge::of(it.operation)) {
        let inside = plain.column(edge.argument).values[0].clamp(edge.low, edge.high);
        let alone = Batch::new(vec![point.clone()]);
        alone.impose(edge.argument, vec![inside]);
        clamped.impose(edge.node, alone.column(edge.node).values.clone());
    }
    let mut later = sources(output, &clamped);
    later.retain(|it| found.iter().all(|known| known.operation != it.operation));
    found.append(&mut later);
    found
}

/// Where the NaN or the infinity of `output` arises, at the one point of `batch`.
fn sources<'g>(output: Expr<'g>, batch: &Batch<'g>) -> Vec<Breakdown<'g>> {
    let got = |e: Expr<'g>| batch.column(e).values[0];
    let is_broken = |e: Expr<'g>| !got(e).is_finite() && got(e).is_nan() == got(output).is_nan();
    let is_source = |&e: &Expr<'g>| {
        is_broken(e) && !e.operands().is_empty() && !e.operands().iter().any(|&it| is_broken(it))
    };
    let breakdown = |operation: Expr<'g>| {
        let operands = operation.operands();
        let under = |it: &Expr<'g>| FxHashSet::from_iter(it.nodes());
        let under: Vec<_> = operands.iter().map(under).collect();
        let is_shared = |e: &Expr<'g>| {
            !e.operands().is_empty() && under.len() > 1 && under.iter().all(|it| it.contains(e))
        };
        let is_over = |edge: Edge<'g>| {
            got(edge.argument).is_finite() && edge.overshoot(got(edge.argument)) > 0.0
        };
        Breakdown {
            operation,
            is_at_edge: Edge::of(operation).is_some_and(is_over),
            zero: (operation.nodes().into_iter()).rfind(|e| got(*e) == 0.0 && is_shared(e)),
        }
    };
    let reached = order(&[output], |e| e.is_given() || !is_broken(e)).into_iter();
    reached.filter(is_source).map(breakdown).collect()
}
