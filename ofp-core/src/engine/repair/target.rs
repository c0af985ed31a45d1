//! One expression to replace, posed as a problem.

use super::effect::Applied;
use super::slice::{Reach, Slice};
use crate::engine::cures::Toolbox;
use crate::engine::eval::{Batch, Extent, Point};
use crate::engine::graph::{Expr, Printer};
use crate::engine::judge::Examination;
use crate::engine::select::domain;
use crate::engine::verify::{Plan, Problem};
use crate::engine::{Origin, Settings, printer};
use crate::model::{FloatType, Kind, NodeId, Op, Place, SiteId};

/// The most executions of one expression, in a loop, whose inputs are looked at. Each takes a slice of its
/// own.
const MOST_INSTANCES: usize = 200;
/// How far a value that the tests held constant is varied, as a factor either way.
const VARIATION: f64 = 1e3;

/// How many fresh plausible calls of each path are handed to the choice of a patch.
const PLAUSIBLE: usize = 200;
/// Values that are whole at more points than this are so by no accident.
const COUNTED: usize = 50;
/// The most executions of one expression whose inputs are handed to the choice of a patch. Each multiplies
/// the cases.
const SAMPLED_INSTANCES: usize = 6;

/// A computed value that the user's function keeps in a variable.
pub struct NamedValue<'g> {
    /// Its node.
    pub node: NodeId,
    /// Where the variable is read.
    pub site: SiteId,
    /// Its expression in the slice.
    pub expr: Expr<'g>,
    /// The variable's name, made distinct from the inputs'.
    pub name: String,
}

/// One expression to replace, on one examined path.
#[derive(Clone)]
pub struct Target<'g> {
    /// The path.
    pub examination: &'g Examination<'g, 'g>,
    /// The slice for each time that the path runs the expression; all have the same form.
    pub instances: Vec<Slice<'g>>,
    /// Whether it breaks down together with others, and so may mend no result until they are mended.
    pub is_joint: bool,
}

impl<'g> Target<'g> {
    /// The target for `slice`, with the other times that the path runs its expression.
    pub fn with_instances(
        examination: &'g Examination<'g, 'g>,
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
            is_joint: false,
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

    /// What no two splices share: the expression's place and its type.
    pub fn splice_key(&self) -> (Place, FloatType) {
        (self.place(), self.slice().root.float())
    }

    /// Whether its patch does the work of `other`'s too.
    pub fn covers(&self, other: &Self) -> bool {
        let path = &self.examination.path;
        let is_it = |(&id, e): (&NodeId, &Expr<'g>)| {
            !e.is_given() && (path.node(id).place, path.node(id).float) == other.splice_key()
        };
        self.slice().exprs.iter().any(is_it)
    }

    /// Its splice with this plan, as the engine runs it.
    pub fn applied(&self, plan: &Plan<'g>) -> Applied<'g> {
        let original = self.slice().root;
        let location = self.examination.path.location(self.slice().node);
        Applied {
            location,
            original,
            answer: plan.given_its_form(original).answer(original),
        }
    }

    fn traced(&self, id: NodeId) -> Expr<'g> {
        self.examination.lowered.exprs[id as usize]
    }

    /// Its inputs at some points of a batch of the path, for a few of the times that it runs.
    fn points(&self, batch: &Batch<'g>, chosen: impl Iterator<Item = usize>) -> Vec<Point> {
        let instances = self
            .instances
            .iter()
            .rev()
            .step_by(self.instances.len().div_ceil(SAMPLED_INSTANCES));
        let columns = |instance: &Slice<'g>| {
            instance
                .inputs
                .iter()
                .map(|input| batch.column(self.traced(input.0)))
                .collect::<Vec<_>>()
        };
        let columns: Vec<_> = instances.map(columns).collect();
        chosen
            .flat_map(|i| {
                columns
                    .iter()
                    .map(move |run| run.iter().map(|column| column.values[i]).collect())
            })
            .collect()
    }

    /// Its inputs wherever an output was found to be over `tolerance`, worst first.
    pub fn failures(&self, tolerance: f64) -> Vec<Point> {
        let results = self
            .examination
            .outputs
            .iter()
            .flat_map(|output| &output.results);
        self.points(
            &self.examination.batch,
            results
                .filter(|result| result.2 > tolerance)
                .map(|result| result.0),
        )
    }

    /// The range of input `k` over this and the same target on other paths.
    fn extent(&self, k: usize, elsewhere: &[&Self]) -> Extent {
        let traced = |target: &Self, id: NodeId| {
            let input = target.traced(id).as_input()?;
            Some(target.examination.lowered.inputs[input].extent.clone())
        };
        let in_range = |target: &Self, id: NodeId| -> Vec<f64> {
            let values = target
                .examination
                .batch
                .column(target.traced(id))
                .values
                .clone()
                .into_iter()
                .enumerate();
            values
                .filter(|value| target.examination.origin(value.0) != Origin::Beyond)
                .map(|value| value.1)
                .collect()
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
                        None => in_range(target, instance.inputs[k].0),
                    }
                })
            });
        let mut extent = Extent {
            integer: own.integer,
            float: self
                .examination
                .path
                .node(self.slice().inputs[k].0)
                .float
                .min(self.slice().root.float()),
            ..Extent::spanning(values)
        };
        // What the search keeps whole is a count.
        let mut examined = in_range(self, self.slice().inputs[k].0).into_iter();
        extent.integer |= self.examination.batch.points.len() > COUNTED
            && extent.high - extent.low > 1.0
            && examined.all(|x: f64| x.fract() == 0.0);
        let variable = self.slice().exprs[&self.slice().inputs[k].0];
        let is_exponent = |e: &Expr<'g>| e.op() == Some(Op::Powi) && e.operands()[1] == variable;
        extent.integer |= self.slice().root.nodes().iter().any(is_exponent);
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
                (size * VARIATION).min(extent.float.greatest()),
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

    /// Whether its value is one of the function's outputs.
    pub fn is_output(&self) -> bool {
        let own = self.traced(self.slice().node);
        self.examination
            .outputs
            .iter()
            .any(|output| output.expr == own)
    }

    /// Whether it adds to a field of `self`, as a running mean does.
    pub fn updates_state(&self) -> bool {
        let source = &self.examination.path.site(self.slice().node).text;
        let assigned = source.split_once(" += ").or(source.split_once(" -= "));
        assigned.is_some_and(|sides| sides.0.starts_with("self."))
    }

    /// A Rust name for each input, and then for each named value.
    fn names(&self) -> Vec<String> {
        let (path, slice) = (&self.examination.path, self.slice());
        let text = |site: SiteId| path.function(0).sites[site as usize].text.as_str();
        let is_variable = |text: &&str| {
            text.chars()
                .all(|c| c.is_alphanumeric() || c == '_' || c == '*')
        };
        let described =
            |&(id, site): &(NodeId, Option<SiteId>)| match (&path.node(id).kind, site.map(text)) {
                (_, Some(variable)) if is_variable(&variable) => variable.into(),
                (Kind::Input { name, .. }, _) => name.clone(),
                (Kind::Constant(path), _) => path.rsplit("::").next().unwrap_or_default().into(),
                (Kind::Call { .. } | Kind::Return { .. }, _) => path
                    .site(id)
                    .callee
                    .rsplit("::")
                    .next()
                    .unwrap_or_default()
                    .into(),
                (Kind::Op(_), _) => printer::describe(self.traced(id), &|_| None),
                (_, written) => written.unwrap_or_default().into(),
            };
        let named = slice.named.iter().map(|&(_, site)| text(site).to_owned());
        let all: Vec<String> = slice.inputs.iter().map(described).chain(named).collect();
        printer::identifiers(all.iter().map(String::as_str))
    }

    /// Each input in the user's own words.
    pub fn inputs_as_written(&self) -> Vec<&str> {
        let path = &self.examination.path;
        let written = |&(id, site): &(NodeId, Option<SiteId>)| match (site, &path.node(id).kind) {
            (Some(site), _) => path.function(0).sites[site as usize]
                .text
                .trim_start_matches('*'),
            (None, Kind::Input { name, .. } | Kind::Constant(name)) => name,
            (None, _) => &path.site(id).text,
        };
        self.slice().inputs.iter().map(written).collect()
    }

    /// The computed values in it that the user has names for.
    pub fn named_values(&self) -> Vec<NamedValue<'g>> {
        let slice = self.slice();
        let names = self.names().into_iter().skip(slice.inputs.len());
        let value = |(&(node, site), name): (&(NodeId, SiteId), String)| NamedValue {
            node,
            site,
            expr: slice.exprs[&node],
            name,
        };
        let mut values: Vec<_> = slice.named.iter().zip(names).map(value).collect();
        values
            .retain(|value| !value.expr.is_constant() && value.expr.float() == slice.root.float());
        values.sort_by_key(|value| value.expr);
        values.dedup_by_key(|value| value.expr);
        values
    }

    /// The calls that a patch can make again: what each computes, and its node.
    pub fn repeatable_calls(&self) -> Vec<(String, NodeId)> {
        let (path, slice) = (&self.examination.path, self.slice());
        let is_repeatable = |&&id: &&NodeId| {
            let node = path.node(id);
            node.place.frame == 0
                && matches!(&node.kind, Kind::Call { positions, .. }
                    if path.function(0).can_repeat(node.place.site, positions))
        };
        slice
            .calls
            .iter()
            .filter(is_repeatable)
            .filter_map(|&id| Some((slice.exprs[&id].callee()?.name().to_owned(), id)))
            .collect()
    }

    /// The problem of repairing the expression, given the same target on other paths.
    pub fn problem(&self, elsewhere: &[&Self], settings: &Settings) -> Problem<'g> {
        let (slice, float) = (self.slice(), self.slice().root.float());
        let inputs: Vec<_> = (0..slice.inputs.len())
            .map(|k| slice.root.graph.var_in(float, k))
            .collect();
        let extents: Vec<_> = (0..inputs.len())
            .map(|k| self.extent(k, elsewhere))
            .collect();
        // What a call computes is known only as far as the user vouches for it.
        let has_call = slice
            .calls
            .iter()
            .any(|&id| matches!(self.examination.path.node(id).kind, Kind::Call { .. }));
        let bounds = inputs
            .iter()
            .zip(&extents)
            .filter(|_| has_call)
            .flat_map(|(&input, extent)| domain(input, extent));
        let mut problem = Problem {
            root: slice.root,
            required: bounds.chain(slice.required.iter().copied()).collect(),
            context: slice.context(&self.examination.path, &self.examination.frozen),
            printer: Printer {
                library: settings.library,
                ..Printer::new(inputs.iter().copied().zip(self.names()))
            },
            toolbox: Toolbox {
                library: settings.library,
                widening: settings.widening,
                has_domain: extents.iter().all(|extent| extent.declared),
                repeatable: self
                    .repeatable_calls()
                    .into_iter()
                    .map(|(name, id)| (name, self.examination.path.node(id).float))
                    .collect(),
            },
            tolerance: settings.tolerance.max(2.0),
            is_cautious: settings.cautious,
            tested: Vec::new(),
            serious: Vec::new(),
            plausible: Vec::new(),
            inputs,
            extents,
        };
        // A fix in plain Rust makes no call of the user's again, and a patch only one of its own type.
        problem
            .toolbox
            .repeatable
            .retain(|call| settings.widening.runtime && call.1 == float);
        for target in [self].into_iter().chain(elsewhere.iter().copied()) {
            let (examination, batch) = (target.examination, &target.examination.batch);
            let context = target
                .slice()
                .context(&examination.path, &examination.frozen);
            problem.context.retain(|it| context.contains(it));
            let all = 0..batch.points.len();
            problem.tested.extend(target.points(
                batch,
                all.filter(|&i| examination.origin(i) == Origin::Test),
            ));
            let mut failing = Vec::new();
            for output in &examination.outputs {
                let checked = output.results.iter().map(|result| result.0);
                let serious = checked.filter(|&at| output.is_serious(at));
                problem.serious.extend(target.points(batch, serious));
                let is_failure = |result: &&(usize, _, f64)| {
                    result.2 > settings.tolerance && examination.is_plausible(result.0)
                };
                failing.extend(
                    output
                        .results
                        .iter()
                        .filter(is_failure)
                        .map(|result| result.0),
                );
            }
            let fresh = Batch::new(examination.plausible_points(3, PLAUSIBLE));
            problem
                .plausible
                .extend(target.points(batch, failing.into_iter()));
            problem
                .plausible
                .extend(target.points(&fresh, 0..fresh.points.len()));
        }
        problem
    }
}
