//! Choosing which expressions to replace, and posing each as a problem.

use super::slice::{Reach, Slice};
use crate::engine::diagnose::Examination;
use crate::engine::eval::{Batch, Extent};
use crate::engine::graph::{Graph, Printer, order};
use crate::engine::propose::Toolbox;
use crate::engine::select::{Clause, Plan, Problem};
use crate::engine::{Settings, emit};
use crate::model::{Kind, NodeId, Place, SiteId};

/// The most nodes between a faulty operation and an output that are considered for replacement.
const MOST_ANCESTORS: usize = 40;
/// The most executions of one expression, in a loop, whose inputs are looked at.
const MOST_INSTANCES: usize = 200;
/// How far a value that the tests held constant is varied, as a factor either way.
const VARIATION: f64 = 1e3;

/// One expression to replace, on one examined path.
pub struct Target<'g, 'e, 'x, 'a> {
    /// The path.
    pub examination: &'e Examination<'x, 'a>,
    /// The slice for each time that the path runs the expression; all have the same form.
    pub instances: Vec<Slice<'g>>,
}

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

impl<'g, 'e, 'x, 'a> Target<'g, 'e, 'x, 'a> {
    /// The expressions whose replacement could mend `culprit`'s effect on `output`, best first: the
    /// widest, since a cancellation may be removable only as a whole, and then the narrowest.
    pub fn options(
        graph: &'g Graph,
        examination: &'e Examination<'x, 'a>,
        culprit: NodeId,
        output: NodeId,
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
        let mut options: Vec<Self> = Vec::new();
        for (branches, depth) in [(false, 40), (true, 40), (false, 6), (false, 3)] {
            let reach = Reach { branches, depth };
            let is_computed = |&&id: &&NodeId| {
                !matches!(
                    path.node(id).kind,
                    Kind::Join | Kind::Unpinned | Kind::Argument | Kind::Passed(_) | Kind::Intended
                )
            };
            let slices: Vec<_> = nodes
                .iter()
                .filter(is_computed)
                .filter_map(|&id| Slice::new(graph, path, frozen, id, reach))
                .filter(covers)
                .collect();
            // An accumulator is no useful variable, so the slice stops short of taking one in.
            let widest = slices.iter().find(|slice| {
                slices
                    .last()
                    .is_some_and(|narrowest| carried(slice) <= carried(narrowest))
            });
            for slice in widest.into_iter().chain(slices.last()) {
                if options.iter().all(|known| {
                    known.slice().root != slice.root || known.place() != path.node(slice.node).place
                }) {
                    options.push(Self::with_instances(examination, slice, reach));
                }
            }
        }
        options
    }

    fn with_instances(
        examination: &'e Examination<'x, 'a>,
        slice: &Slice<'g>,
        reach: Reach,
    ) -> Self {
        let (path, sites) = (&examination.path, |slice: &Slice<'g>| {
            slice.inputs.iter().map(|input| input.1).collect::<Vec<_>>()
        });
        let is_other =
            |&id: &NodeId| id != slice.node && path.node(id).place == path.node(slice.node).place;
        let others = (0..path.trace.nodes.len() as NodeId)
            .filter(is_other)
            .take(MOST_INSTANCES);
        let others = others
            .filter_map(|id| Slice::new(slice.root.graph, path, &examination.frozen, id, reach));
        let alike = others.filter(|other| other.root == slice.root && sites(other) == sites(slice));
        Self {
            examination,
            instances: [slice.clone()].into_iter().chain(alike).collect(),
        }
    }

    /// The slice that the others are like.
    pub fn slice(&self) -> &Slice<'g> {
        &self.instances[0]
    }

    /// Where the expression is.
    pub fn place(&self) -> Place {
        self.examination.path.node(self.slice().node).place
    }

    /// The values of a node at the examined points.
    fn values(&self, batch: &Batch<'x>, id: NodeId) -> Vec<f64> {
        batch
            .column(self.examination.lowered.exprs[id as usize])
            .values
            .clone()
    }

    /// The inputs of one instance at the examined points.
    fn points(&self, batch: &Batch<'x>, instance: &Slice<'g>) -> Vec<Vec<f64>> {
        let columns: Vec<_> = instance
            .inputs
            .iter()
            .map(|input| self.values(batch, input.0))
            .collect();
        (0..batch.points.len())
            .map(|i| columns.iter().map(|column| column[i]).collect())
            .collect()
    }

    /// The range of input `k` over this and the same target on other paths.
    fn extent(&self, k: usize, elsewhere: &[&Self]) -> Extent {
        let traced = |target: &Self, id: NodeId| {
            target
                .examination
                .lowered
                .inputs
                .iter()
                .find(|input| input.node == id)
                .map(|input| input.extent.clone())
        };
        let own = traced(self, self.slice().inputs[k].0).unwrap_or_default();
        if own.declared {
            return own;
        }
        let values = [self]
            .into_iter()
            .chain(elsewhere.iter().copied())
            .flat_map(|target| {
                target.instances.iter().flat_map(move |instance| {
                    match traced(target, instance.inputs[k].0) {
                        Some(extent) => extent.seen,
                        None => target.values(&target.examination.batch, instance.inputs[k].0),
                    }
                })
            });
        let mut extent = Extent {
            integer: own.integer,
            ..Extent::spanning(values)
        };
        let is_fixed = |instance: &Slice<'g>| {
            traced(self, instance.inputs[k].0).is_some_and(|extent| extent.low == extent.high)
        };
        extent.discrete =
            extent.is_sign() && self.instances.len() > 1 && self.instances.iter().all(is_fixed);
        if extent.low == extent.high {
            let size = if extent.low == 0.0 {
                1.0
            } else {
                extent.low.abs()
            };
            let (least, most) = (
                if extent.integer {
                    1.0
                } else {
                    size / VARIATION
                },
                (size * VARIATION).min(f64::MAX),
            );
            (extent.low, extent.high) = match extent.low.total_cmp(&0.0) {
                _ if extent.low == 0.0 => (-most, most),
                std::cmp::Ordering::Less => (-most, -least),
                _ => (least, most),
            };
        }
        extent
    }

    /// Whether one of its inputs is itself the rounded result of traced arithmetic.
    pub fn has_computed_input(&self) -> bool {
        self.slice()
            .inputs
            .iter()
            .any(|input| !self.examination.lowered.exprs[input.0 as usize].is_given())
    }

    /// A Rust name for each input.
    pub fn names(&self) -> Vec<String> {
        let path = &self.examination.path;
        let described = |&(id, site): &(NodeId, Option<SiteId>)| match &path.node(id).kind {
            Kind::Input { name, .. } => name.as_str(),
            Kind::Call { .. } | Kind::Return { .. } => {
                path.site(id).callee.rsplit("::").next().unwrap_or_default()
            }
            _ => site.map_or("", |site| &path.function(0).sites[site as usize].text),
        };
        emit::identifiers(self.slice().inputs.iter().map(described))
    }

    /// The calls that a patch can make again: what each computes, and its node.
    pub fn repeatable_calls(&self) -> Vec<(String, NodeId)> {
        let (path, slice) = (&self.examination.path, self.slice());
        let is_repeatable = |&&id: &&NodeId| {
            path.node(id).place.frame == 0
                && path.site(id).repeatable
                && matches!(path.node(id).kind, Kind::Call { .. })
        };
        slice
            .calls
            .iter()
            .filter(is_repeatable)
            .filter_map(|&id| Some((slice.exprs[&id].callee()?.name().to_owned(), id)))
            .collect()
    }

    /// The problem of repairing the expression, given the same target on other paths.
    pub fn problem(&self, elsewhere: &[&Self], settings: &Settings, margin: f64) -> Problem<'g> {
        let (slice, examination) = (self.slice(), self.examination);
        let graph = slice.root.graph;
        let extents: Vec<_> = (0..slice.inputs.len())
            .map(|k| self.extent(k, elsewhere))
            .collect();
        let is_bounded = |(_, extent): &(usize, &Extent)| {
            extent.declared && (extent.low, extent.high) != (f64::MIN, f64::MAX)
        };
        let domain = extents
            .iter()
            .enumerate()
            .filter(is_bounded)
            .map(|(k, extent)| Clause::between(graph.var(k), extent.low, extent.high));
        let points = self.points(&examination.batch, slice);
        let failing = examination.outputs.iter().flat_map(|output| {
            output
                .results
                .iter()
                .filter(|result| result.2 > settings.tolerance)
                .step_by(8)
                .take(8)
        });
        let mut context = slice.context(&examination.path, &examination.frozen);
        for other in elsewhere {
            let theirs = other
                .slice()
                .context(&other.examination.path, &other.examination.frozen);
            context.retain(|clause| theirs.contains(clause));
        }
        let mut printer = Printer::new(
            self.names()
                .into_iter()
                .enumerate()
                .map(|(k, name)| (graph.var(k), name)),
        );
        printer.library = settings.library;
        let path = &examination.path;
        let is_earlier = |id: NodeId| {
            path.node(id).place.frame == 0
                && !path.site(slice.node).span.contains(path.site(id).span)
        };
        let earlier: Vec<_> = slice
            .exprs
            .iter()
            .filter(|entry| is_earlier(*entry.0))
            .map(|entry| *entry.1)
            .collect();
        Problem {
            root: slice.root,
            sunk: order(&earlier, |_| false),
            required: domain.chain(slice.required.iter().copied()).collect(),
            extents,
            context,
            seeds: failing.map(|result| points[result.0].clone()).collect(),
            toolbox: Toolbox {
                library: settings.library,
                repeatable: self
                    .repeatable_calls()
                    .into_iter()
                    .map(|call| call.0)
                    .collect(),
            },
            tolerance: settings.tolerance.max(2.0),
            margin,
            printer,
        }
    }

    /// Makes `batch`, which has the examined points, use `plan` for one instance.
    pub fn impose(&self, plan: &Plan<'g>, instance: &Slice<'g>, batch: &Batch<'x>) {
        let patched = plan.run(&Batch::new(self.points(batch, instance)));
        let values = self
            .values(batch, instance.node)
            .into_iter()
            .zip(patched)
            .map(|(old, new)| new.map_or(old, |new| new.value));
        batch.impose(
            self.examination.lowered.exprs[instance.node as usize],
            values.collect(),
        );
    }
}
