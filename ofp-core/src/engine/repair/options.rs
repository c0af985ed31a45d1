//! Which expressions could be replaced to mend one faulty operation.

use super::breakdown::Breakdown;
use super::slice::{Reach, Slice};
use super::target::Target;
use crate::engine::graph::Graph;
use crate::engine::judge::{Edge, Examination};
use crate::model::{Kind, NodeId, Op};

/// The most nodes between a faulty operation and an output that are considered for replacement. A loop can
/// make thousands, and each is sliced.
const MOST_ANCESTORS: usize = 40;
/// The most other outputs that one patch is placed to serve, since each takes a pass over the trace.
const MOST_OUTPUTS: usize = 8;

/// The nodes through which everything that `culprit` contributes to `output` passes, last first.
fn bottlenecks(examination: &Examination<'_, '_>, culprit: NodeId, output: NodeId) -> Vec<NodeId> {
    let nodes = &examination.path.trace.nodes[..=output as usize];
    let culprit = examination.lowered.exprs[culprit as usize];
    // Routes are counted modulo 2^64; a bottleneck lies on all of them.
    let mut from_culprit = vec![0u64; nodes.len()];
    let mut to_output = from_culprit.clone();
    to_output[output as usize] = 1;
    for (id, node) in nodes.iter().enumerate() {
        let routes = node.operands.iter().fold(0u64, |sum, &operand| {
            sum.wrapping_add(from_culprit[operand as usize])
        });
        from_culprit[id] = if examination.lowered.exprs[id] == culprit {
            1
        } else {
            routes
        };
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        node.operands.iter().for_each(|&operand| {
            to_output[operand as usize] = to_output[operand as usize].wrapping_add(to_output[id])
        });
    }
    let is_culprit = |id: usize| examination.lowered.exprs[id] == culprit && to_output[id] != 0;
    let on_every_route = |&id: &usize| {
        from_culprit[id] != 0
            && from_culprit[id].wrapping_mul(to_output[id]) == from_culprit[output as usize]
    };
    let mut found: Vec<_> = (0..nodes.len())
        .filter(|id| on_every_route(id) || is_culprit(*id))
        .take(MOST_ANCESTORS)
        .map(|id| id as NodeId)
        .collect();
    found.reverse();
    found
}

/// Whether the value of node `id` goes on into a function with an edge, with no comparison or choice on the
/// way. A patch that moved it by an ulp could then make a NaN.
fn feeds_an_edge(examination: &Examination<'_, '_>, id: NodeId) -> bool {
    let (trace, exprs) = (examination.path.trace, &examination.lowered.exprs);
    let mut is_moved = vec![false; trace.nodes.len()];
    is_moved[id as usize] = true;
    for (at, node) in trace.nodes.iter().enumerate().skip(id as usize + 1) {
        let (e, moved) = (exprs[at], |operand: &NodeId| is_moved[*operand as usize]);
        if let Some(edge) =
            Edge::of(e).filter(|_| matches!(node.kind, Kind::Op(_) | Kind::Call { .. }))
        {
            let is_compared = |comparison: &crate::model::Comparison| {
                comparison
                    .sides
                    .iter()
                    .any(|&side| exprs[side as usize] == edge.argument)
            };
            if moved(&node.operands[0]) && !trace.comparisons.iter().any(is_compared) {
                return true;
            }
        }
        let is_square = e.small_exponent() == Some(2)
            || e.op() == Some(Op::Mul) && e.operands()[0] == e.operands()[1];
        let settles = is_square
            || matches!(
                e.op(),
                Some(Op::Abs | Op::Max | Op::Min | Op::Clamp | Op::Exp | Op::Hypot)
            );
        is_moved[at] = !settles && node.operands.iter().any(moved);
    }
    false
}

impl<'g> Target<'g> {
    /// The expressions whose replacement could mend `culprit`'s effect on `output`, best first: the
    /// widest, since a cancellation may be removable only as a whole, and then the narrowest.
    /// If it is one of several that break down, `joint` says how, and its own limit comes first.
    /// `constants` is as in [`Reach`].
    pub fn options(
        graph: &'g Graph,
        examination: &'g Examination<'g, 'g>,
        culprit: NodeId,
        output: NodeId,
        joint: Option<Breakdown<'g>>,
        constants: bool,
    ) -> Vec<Self> {
        let (path, frozen) = (&examination.path, &examination.frozen);
        let (nodes, faulty) = (
            bottlenecks(examination, culprit, output),
            examination.lowered.exprs[culprit as usize],
        );
        let covers = |slice: &Slice<'g>| {
            slice
                .exprs
                .iter()
                .any(|(&id, e)| !e.is_given() && examination.lowered.exprs[id as usize] == faulty)
        };
        let carried = |slice: &Slice<'g>| {
            slice
                .inputs
                .iter()
                .filter(|input| matches!(path.node(input.0).kind, Kind::Join | Kind::Unpinned))
                .count()
        };
        let is_reached = |&&other: &&NodeId| {
            other != output && examination.lowered.exprs[other as usize].contains(faulty)
        };
        let others = path
            .trace
            .outputs
            .iter()
            .filter(is_reached)
            .take(MOST_OUTPUTS);
        let forks: Vec<_> = others
            .map(|&other| bottlenecks(examination, culprit, other))
            .collect();
        let mut options: Vec<Self> = Vec::new();
        let whole =
            [(false, 40), (true, 40), (false, 6), (false, 3)].map(|(branches, depth)| Reach {
                branches,
                depth,
                stop: None,
                constants,
            });
        let from_zero = joint.and_then(|it| it.zero).map(|zero| Reach {
            stop: Some(path.node(examination.node_of(zero)).place),
            ..whole[0]
        });
        for reach in from_zero.into_iter().chain(whole) {
            let is_computed = |&&id: &&NodeId| {
                !matches!(
                    path.node(id).kind,
                    Kind::Join | Kind::Unpinned | Kind::Argument | Kind::Passed(_) | Kind::Intended
                )
            };
            let slices: Vec<_> = nodes
                .iter()
                .filter(is_computed)
                .filter(|&&id| !feeds_an_edge(examination, id))
                .filter_map(|&id| Slice::new(graph, path, frozen, id, reach))
                .filter(covers)
                .collect();
            // An accumulator is no useful variable, so the slice stops short of taking one in.
            let widest = slices.iter().find(|slice| {
                slices
                    .last()
                    .is_some_and(|narrowest| carried(slice) <= carried(narrowest))
            });
            // One patch before the value forks serves every output that it reaches.
            let shared = slices.iter().find(|slice| {
                forks
                    .iter()
                    .all(|on_the_way| on_the_way.contains(&slice.node))
            });
            let shared =
                shared.filter(|shared| widest.is_some_and(|widest| shared.node < widest.node));
            let wider = shared
                .into_iter()
                .chain(widest)
                .filter(|_| reach.stop.is_none());
            for slice in wider.chain(slices.last()) {
                if options.iter().all(|known| {
                    known.slice().root != slice.root || known.place() != path.node(slice.node).place
                }) {
                    options.push(Self {
                        is_joint: joint.is_some()
                            && examination.lowered.exprs[slice.node as usize] == faulty,
                        ..Self::with_instances(examination, slice, reach)
                    });
                }
            }
        }
        options
    }
}
