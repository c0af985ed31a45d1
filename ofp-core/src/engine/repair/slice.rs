//! The part of a trace that one patch stands in for.
//!
//! A slice follows only data flow that holds on every run of its expression. Where it looks through
//! a branch or a guarded callee, the comparisons that were made there become conditions of the patch.

use rustc_hash::FxHashMap;

use crate::engine::Location;
use crate::engine::graph::{Expr, Form, Graph, constant_name, is_named_for, is_standard_constant};
use crate::engine::judge::{Path, is_stepped, lies_in};
use crate::engine::select::opposite;
use crate::model::{
    Comparison, FloatType, Function, Kind, NodeId, Op, Place, Site, SiteId, SiteKind, Span,
};

/// The most inputs of one patch. Each is a dimension that the verifier must search.
const MOST_INPUTS: usize = 12;
/// The most operations that it looks through, each of which is computed at every case.
const MOST_NODES: usize = 160;
/// The most nodes that are tried for one slice. One that cannot be opened undoes the work under it, which
/// may then be done again.
const STEPS: usize = 700;

/// How far a slice reaches.
#[derive(Clone, Copy)]
pub struct Reach {
    /// Whether it looks through the function's own branches.
    pub branches: bool,
    /// How many operations deep it goes.
    pub depth: usize,
    /// An expression whose value it takes as an input, rather than look through it.
    pub stop: Option<Place>,
    /// Whether it works in the values of the user's constants, rather than take them as inputs.
    pub constants: bool,
}

/// An expression of the user's function, in terms of values that a patch can be handed.
#[derive(Clone)]
pub struct Slice<'g> {
    /// The node whose value is replaced.
    pub node: NodeId,
    /// Its expression.
    pub root: Expr<'g>,
    /// For each variable, its node and the site where its value is taken; no site for a parameter's field
    /// that only a callee reads.
    pub inputs: Vec<(NodeId, Option<SiteId>)>,
    /// The expression for each node that it covers.
    pub exprs: FxHashMap<NodeId, Expr<'g>>,
    /// The computed nodes that the function reads from a variable of its own, and where.
    pub named: Vec<(NodeId, SiteId)>,
    /// The comparisons under which it is the user's expression.
    pub required: Vec<Expr<'g>>,
    /// The call nodes that it looks through.
    pub calls: Vec<NodeId>,
    /// The named constants in it.
    pub constants: Vec<(SiteId, f64)>,
    /// Those that only its guarded callees name.
    pub callee_constants: Vec<(String, f64)>,
    /// The frames of the guarded callees in it.
    pub frames: Vec<u32>,
}

struct Builder<'g, 'p> {
    graph: &'g Graph,
    path: &'p Path<'p>,
    frozen: &'p [NodeId],
    reach: Reach,
    slice: Slice<'g>,
    /// Whether new inputs may be added.
    open: bool,
    /// How many more nodes may be tried. A node that cannot be opened undoes the work under it.
    steps: usize,
    /// The local closures whose calls are being looked through, innermost last.
    closures: Vec<Place>,
}

impl<'g> Slice<'g> {
    /// The slice that replaces `node`; `None` if no patch can.
    pub fn new(
        graph: &'g Graph,
        path: &Path<'_>,
        frozen: &[NodeId],
        node: NodeId,
        reach: Reach,
    ) -> Option<Self> {
        if path.node(node).place.frame != 0
            || !path.site(node).replaceable
            || !path.trace.is_value_of_site(node)
        {
            return None;
        }
        let slice = Slice {
            node,
            root: graph.number(0.0),
            inputs: Vec::new(),
            exprs: FxHashMap::default(),
            named: Vec::new(),
            required: Vec::new(),
            calls: Vec::new(),
            constants: Vec::new(),
            callee_constants: Vec::new(),
            frames: Vec::new(),
        };
        let mut builder = Builder {
            graph,
            path,
            frozen,
            reach,
            slice,
            open: true,
            steps: STEPS,
            closures: Vec::new(),
        };
        builder.slice.root = builder.opened(node, None, 0)?;
        let slice = builder.slice;
        let is_small =
            (1..=MOST_INPUTS).contains(&slice.inputs.len()) && slice.exprs.len() <= MOST_NODES;
        // A patch reads a callee's inputs before its comparisons, and an element may exist only after them.
        let is_element = |&(id, site): &(NodeId, Option<SiteId>)| {
            site.is_none()
                && matches!(&path.node(id).kind, Kind::Input { name, .. } if name.contains('['))
        };
        let may_panic = !slice.required.is_empty() && slice.inputs.iter().any(is_element);
        (is_small && !may_panic && !slice.root.is_given()).then_some(slice)
    }

    /// The comparisons made before the expression that concern only its inputs.
    pub fn context(&self, path: &Path<'_>, frozen: &[NodeId]) -> Vec<Expr<'g>> {
        let reach = Reach {
            branches: false,
            depth: 12,
            stop: None,
            constants: true,
        };
        let mut builder = Builder {
            graph: self.root.graph,
            path,
            frozen,
            reach,
            slice: self.clone(),
            open: false,
            steps: STEPS,
            closures: Vec::new(),
        };
        let earlier =
            path.trace.comparisons.iter().filter(|comparison| {
                comparison.position <= self.node && comparison.place.frame == 0
            });
        earlier
            .take(32)
            .filter_map(|comparison| builder.clause(comparison))
            .collect()
    }

    /// Where the calls that it looks through are.
    pub fn call_locations(&self, path: &Path<'_>) -> Vec<Location> {
        self.calls.iter().map(|&call| path.location(call)).collect()
    }
}

impl<'g> Builder<'g, '_> {
    /// The expression for `id`, read at `site` if that is in the function itself.
    fn value(&mut self, id: NodeId, site: Option<SiteId>, depth: usize) -> Option<Expr<'g>> {
        if let Some(&known) = self.slice.exprs.get(&id) {
            return Some(known);
        }
        let node = self.path.node(id);
        // Each mention of a constant has a node of its own.
        let is_namesake = |other: &&(NodeId, Option<SiteId>)| {
            let own = self.path.node(other.0);
            matches!(own.kind, Kind::Constant(_))
                && (&own.kind, own.float, own.place.frame)
                    == (&node.kind, node.float, node.place.frame)
                && self.path.constant(other.0) == self.path.constant(id)
        };
        if let Some((namesake, _)) = self.slice.inputs.iter().find(is_namesake) {
            return Some(self.slice.exprs[namesake]);
        }
        let before = matches!(
            node.kind,
            Kind::Return { .. }
                | Kind::Cast
                | Kind::Join
                | Kind::Passed(_)
                | Kind::Yielded(_)
                | Kind::Op(_)
                | Kind::Call { .. }
        )
        .then(|| self.slice.clone());
        if let Some(e) = self.opened(id, site, depth) {
            let is_computed =
                matches!(node.kind, Kind::Op(_) | Kind::Call { .. }) && node.place.frame == 0;
            let is_variable = |&site: &SiteId| {
                let text = &self.path.function(0).sites[site as usize].text;
                is_computed
                    && text.chars().all(|c| c.is_alphanumeric() || c == '_')
                    && self.can_supply(site, id)
            };
            self.slice
                .named
                .extend(site.filter(is_variable).map(|site| (id, site)));
            return Some(e);
        }
        if let Some(before) = before {
            self.slice = before;
        }
        let function = self.path.function(0);
        let site = site.filter(|&site| self.can_supply(site, id));
        let is_field = matches!(&self.path.node(id).kind, Kind::Input { name, .. } if lies_in(name, &function.steady));
        // One site cannot supply two values.
        let is_available = site.map_or(is_field, |_| {
            self.slice.inputs.iter().all(|input| input.1 != site)
        });
        // A patch takes all of its inputs in its own type, which must hold them.
        let float = self.path.node(self.slice.node).float;
        let is_integer = matches!(node.kind, Kind::Input { integer: true, .. });
        if !self.open || !is_available || node.float > float && !is_integer {
            return None;
        }
        self.slice.inputs.push((id, site));
        let variable = self.graph.var_in(float, self.slice.inputs.len() - 1);
        let variable = variable.cast(node.float);
        self.slice.exprs.insert(id, variable);
        Some(variable)
    }

    fn is_input(&self, id: NodeId) -> bool {
        self.slice.inputs.iter().any(|input| input.0 == id)
    }

    /// Whether `site` still holds the value of `id` when the patch is asked. Inside a closure that
    /// the slice looks through, a later call may have overwritten it.
    fn can_supply(&self, site: SiteId, id: NodeId) -> bool {
        let (function, node) = (self.path.function(0), self.path.node(id));
        let read = &function.sites[site as usize];
        let is_captured = |closure: Span| match &node.kind {
            Kind::Input { name, .. } => *name == read.text && lies_in(name, &function.steady),
            Kind::Join | Kind::Unpinned | Kind::Passed(_) => false,
            _ => node.place.frame == 0 && !closure.contains(self.path.site(id).span),
        };
        let own = self.closures.iter().filter(|closure| closure.frame == 0);
        let mut spans = own.map(|closure| function.sites[closure.site as usize].span);
        read.capturable && spans.all(|closure| !closure.contains(read.span) || is_captured(closure))
    }

    /// The expression for `id` in terms of its operands.
    fn opened(&mut self, id: NodeId, site: Option<SiteId>, depth: usize) -> Option<Expr<'g>> {
        let (path, node) = (self.path, self.path.node(id));
        let is_own = node.place.frame == 0;
        let own_site = (is_own && path.trace.is_value_of_site(id)).then_some(node.place.site);
        self.steps = self.steps.checked_sub(1)?;
        if self.frozen.binary_search(&id).is_ok() || self.slice.exprs.len() > MOST_NODES {
            return None;
        }
        let e = match &node.kind {
            Kind::Literal => self.graph.meaning_in(node.float, path.constant(id)),
            Kind::Constant(name) => self.constant(id, name)?,
            Kind::Input { .. } | Kind::Intended | Kind::Unpinned => return None,
            // Its rounding is part of what a wider expression means.
            Kind::Cast if node.float < path.node(self.slice.node).float => return None,
            Kind::Cast => {
                let read_at = path.site(id).operands.last().copied();
                let is_alone = path.site(id).operands.len() == 1;
                let operand = self.value(
                    node.operands[0],
                    read_at.filter(|_| is_own && is_alone),
                    depth,
                )?;
                match operand.form() {
                    // An f32 input of an f64 patch is widened already.
                    Form::Cast(FloatType::F32) if self.is_input(node.operands[0]) => {
                        operand.operands()[0]
                    }
                    _ => operand.cast(node.float),
                }
            }
            Kind::Op(op) if is_stepped(*op) || *op == Op::Fract => return None,
            Kind::Op(_) | Kind::Call { .. } if self.reach.stop == Some(node.place) => return None,
            Kind::Op(_) | Kind::Call { .. } => self.applied(id, depth)?,
            Kind::Argument => self.value(node.operands[0], own_site, depth)?,
            &Kind::Yielded(closure) => {
                let function = path.function(node.place.frame);
                let body = function.sites[closure as usize].span;
                if function
                    .branches
                    .iter()
                    .any(|branch| body.contains(branch.span))
                {
                    return None;
                }
                self.closures.push(Place {
                    site: closure,
                    ..node.place
                });
                let e = self.value(node.operands[0], site, depth);
                self.closures.pop();
                e?
            }
            // A patch inside a closure serves all of its calls, and may not follow one.
            &Kind::Passed(closure) => {
                let entered = self.closures.pop_if(|last| {
                    *last
                        == Place {
                            site: closure,
                            ..node.place
                        }
                })?;
                let e = self.value(node.operands[0], own_site, depth);
                self.closures.push(entered);
                e?
            }
            Kind::Join if is_own && !self.reach.branches => return None,
            Kind::Join => {
                self.require(node.place.frame, id)?;
                self.value(node.operands[0], site, depth)?
            }
            Kind::Return { frame } => {
                self.require(*frame, id)?;
                let e = self.value(node.operands[0], None, depth)?;
                self.slice.frames.push(*frame);
                self.slice.calls.push(id);
                e
            }
        };
        self.slice.exprs.insert(id, e);
        Some(e)
    }

    /// The value of a named constant, if the patch may depend on it.
    fn constant(&mut self, id: NodeId, name: &str) -> Option<Expr<'g>> {
        let (path, node) = (self.path, self.path.node(id));
        let (value, is_own) = (path.constant(id), node.place.frame == 0);
        let meaning = self.graph.meaning_in(node.float, value);
        let is_standard = is_standard_constant(name, node.float, value);
        if is_standard && (!is_own || name.split("::").any(|word| matches!(word, "f32" | "f64"))) {
            return Some(meaning);
        }
        if !self.open {
            // Nothing would notice a change to a constant that only an earlier comparison names.
            let sites = &path.function(0).sites;
            let is_it = |own: &(SiteId, f64)| sites[own.0 as usize].text == name && own.1 == value;
            return (is_standard || self.slice.constants.iter().any(is_it)).then_some(meaning);
        }
        if is_own {
            (is_standard || is_named_for(name, value) || self.reach.constants).then_some(())?;
            self.slice.constants.push((node.place.site, value));
        } else if constant_name(node.float, value).is_none() {
            can_name(path.function(0), path.function(node.place.frame), name).then_some(())?;
            let named = (name.to_owned(), value);
            if !self.slice.callee_constants.contains(&named) {
                self.slice.callee_constants.push(named);
            }
        }
        Some(meaning)
    }

    fn applied(&mut self, id: NodeId, depth: usize) -> Option<Expr<'g>> {
        let (node, site) = (self.path.node(id), self.path.site(id));
        let is_literal = |&operand: &NodeId| matches!(self.path.node(operand).kind, Kind::Literal);
        let is_in_reach = depth < self.reach.depth || node.operands.iter().all(is_literal);
        let reading = self.path.reading(id).filter(|_| is_in_reach)?;
        let positions: Vec<u32> = match &node.kind {
            Kind::Call { positions, .. } => positions.clone(),
            // The additions inside `sum()` have no expressions of their own.
            _ if site.kind != SiteKind::Operation || site.operands.len() != node.operands.len() => {
                return None;
            }
            _ => (0..node.operands.len() as u32).collect(),
        };
        let mut operands = Vec::new();
        for (&operand, position) in node.operands.iter().zip(positions) {
            let read_at = site
                .operands
                .get(position as usize)
                .copied()
                .filter(|_| node.place.frame == 0);
            operands.push(self.value(operand, read_at, depth + 1)?);
        }
        if matches!(node.kind, Kind::Call { .. }) {
            self.slice.calls.push(id);
        }
        if matches!(node.kind, Kind::Call { .. }) {
            operands = operands.into_iter().map(|e| e.cast(node.float)).collect();
        }
        Some(reading.applied(self.graph, &operands))
    }

    /// Makes the patch repeat the comparisons that `frame` made before node `until`.
    fn require(&mut self, frame: u32, until: NodeId) -> Option<()> {
        let trace = self.path.trace;

        let mut decisions = trace
            .decisions
            .iter()
            .filter(|d| d.frame == frame && d.position <= until)
            .peekable();
        let has_decisions = decisions.peek().is_some();
        let branches = &self.path.function(frame).branches;
        if !decisions.all(|d| d.explained && !branches[d.branch as usize].is_loop)
            || !has_decisions && !branches.is_empty()
        {
            return None;
        }
        for comparison in trace.comparisons.iter().filter(|comparison| {
            has_decisions && comparison.place.frame == frame && comparison.position <= until
        }) {
            let clause = self.clause(comparison)?;
            if !self.slice.required.contains(&clause) {
                self.slice.required.push(clause);
            }
        }
        Some(())
    }

    fn clause(&mut self, comparison: &Comparison) -> Option<Expr<'g>> {
        let function = self.path.function(comparison.place.frame);
        let mut side = |i: usize| {
            let site = side_site(function, comparison.place.site, i)
                .filter(|_| comparison.place.frame == 0);
            self.value(comparison.sides[i], site, 0)
        };
        let holds = side(0)?.is_to(comparison.relation, side(1)?);
        Some(if comparison.outcome {
            holds
        } else {
            opposite(holds)
        })
    }
}

/// Where the comparison at site `comparison` reads its side number `i`, as a value and not a reference.
fn side_site(function: &Function, comparison: SiteId, i: usize) -> Option<SiteId> {
    let (sites, comparison) = (&function.sites, &function.sites[comparison as usize]);
    // `(low..high).contains(&x)` compares its argument with an end, which is no operand of it.
    let position = match comparison.callee.as_str() {
        "contains" => (i == 0).then_some(1)?,
        _ => i,
    };
    let operand = *comparison.operands.get(position)?;
    let written = &sites[operand as usize];
    let Some(lent) = written.text.strip_prefix('&') else {
        return (comparison.callee != "contains").then_some(operand);
    };
    let is_lent = |site: &Site| written.span.contains(site.span) && site.text == lent;
    sites.iter().position(is_lent).map(|at| at as SiteId)
}

/// Whether a constant's path, as `callee` writes it, can be expected to mean the same in `caller`.
/// The build checks its value there.
fn can_name(caller: &Function, callee: &Function, constant: &str) -> bool {
    let owner = |function: &'_ Function| function.path.rsplit_once("::").map(|split| split.0.len());
    let is_beside = owner(caller).map(|end| &caller.path[..end])
        == owner(callee).map(|end| &callee.path[..end]);
    let is_path = constant
        .chars()
        .all(|c| c.is_alphanumeric() || c == '_' || c == ':');
    let is_in_scope = match constant.split("::").next() {
        Some("crate") => true,
        Some("Self") => is_beside && caller.file == callee.file,
        _ => caller.file == callee.file,
    };
    is_path && is_in_scope
}
