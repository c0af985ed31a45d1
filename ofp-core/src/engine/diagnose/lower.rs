//! From a recorded trace to expressions, inputs and the ranges to search.

use super::identify::{Reading, Readings};
use crate::engine::Location;
use crate::engine::eval::{Batch, Extent, Point};
use crate::engine::graph::{Expr, Form, Graph};
use crate::model::{Function, Kind, Node, NodeId, Op, Record, Site, Trace};

/// With no declared domain, how far below the tests' least magnitude the search goes: far enough
/// for any cancellation to show, but not to underflows that the tests give no reason to expect.
const BELOW_TESTS: f64 = 1e-40;

/// Whether an input of this name is one of `parameters`, or a field or fixed element of one.
pub fn lies_in(name: &str, parameters: &[String]) -> bool {
    let mut steps = name.split(['.', '[']);
    let root = steps.next().unwrap_or_default();
    let is_fixed = |step: &str| match step.strip_suffix(']') {
        Some(index) => index.parse::<usize>().is_ok(),
        None => step.chars().all(|c| c.is_alphanumeric() || c == '_'),
    };
    parameters.iter().any(|parameter| parameter == root) && steps.all(is_fixed)
}

/// Whether the operation jumps, so that its result is the code's choice and has no error.
pub fn is_stepped(op: Op) -> bool {
    matches!(
        op,
        Op::Floor | Op::Ceil | Op::Round | Op::RoundTiesEven | Op::Trunc | Op::Signum
    )
}

/// One trace, with what is needed to interpret it.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    /// The records.
    pub record: &'a Record,
    /// The trace.
    pub trace: &'a Trace,
    /// Every trace of the same function.
    pub siblings: &'a [&'a Trace],
    /// What its opaque calls compute.
    pub readings: &'a Readings,
}

impl<'a> Path<'a> {
    /// The function that runs in `frame`.
    pub fn function(&self, frame: u32) -> &'a Function {
        &self.record.functions[self.trace.frames[frame as usize] as usize]
    }

    /// A node.
    pub fn node(&self, id: NodeId) -> &'a Node {
        &self.trace.nodes[id as usize]
    }

    /// The expression that produced a node.
    pub fn site(&self, id: NodeId) -> &'a Site {
        let place = self.node(id).place;
        &self.function(place.frame).sites[place.site as usize]
    }

    /// The site of a node, in whichever function it lies.
    pub fn location(&self, id: NodeId) -> Location {
        let place = self.node(id).place;
        Location {
            function: self.trace.frames[place.frame as usize] as usize,
            site: place.site,
        }
    }

    /// What a node computes from its operands, if it is an operation or a known call.
    pub fn reading(&self, id: NodeId) -> Option<Reading> {
        match self.node(id).kind {
            Kind::Op(op) => Some(Reading::Op(op)),
            Kind::Call { .. } => self
                .readings
                .of(self.record, self.trace, self.node(id))
                .cloned(),
            _ => None,
        }
    }

    /// The value of a literal or constant.
    pub fn constant(&self, id: NodeId) -> f64 {
        self.trace.samples[0].values[id as usize]
    }

    /// The conditions on this path that the trace does not explain.
    pub fn untraced_conditions(&self) -> Vec<&'a str> {
        let untraced = self
            .trace
            .decisions
            .iter()
            .filter(|decision| !decision.explained);
        let mut conditions: Vec<_> = untraced
            .filter_map(|decision| {
                let branch = self
                    .function(decision.frame)
                    .branches
                    .get(decision.branch as usize)?;
                branch.arms.get(decision.arm as usize).map(String::as_str)
            })
            .collect();
        conditions.dedup();
        conditions
    }
}

impl Reading {
    /// The expression that applies it.
    pub fn applied<'g>(self, graph: &'g Graph, operands: &[Expr<'g>]) -> Expr<'g> {
        match self {
            Reading::Op(op) => graph.op(op, operands),
            Reading::Callee(callee) => graph.call(callee, operands),
        }
    }
}

/// A value that the search may choose.
pub struct Input {
    /// Its node.
    pub node: NodeId,
    /// As the user would write it.
    pub name: String,
    /// The range to search.
    pub extent: Extent,
    /// Whether it is the result of an unknown call, and so not free to vary.
    pub is_result: bool,
    /// The least magnitude that is searched.
    pub floor: f64,
    /// Whether zero is searched all the same: no condition that the trace lacks may exclude it.
    pub zero_is_on_path: bool,
}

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
        let mut lowered = Self {
            exprs: Vec::new(),
            inputs: Vec::new(),
        };
        let untraced = path.untraced_conditions();
        for (id, node) in (0..).zip(&path.trace.nodes) {
            let operands: Vec<_> = node
                .operands
                .iter()
                .map(|&o| lowered.exprs[o as usize])
                .collect();
            let mut e = match (&node.kind, path.reading(id)) {
                (_, Some(reading)) => reading.applied(graph, &operands),
                (Kind::Literal | Kind::Constant(_), _) => graph.meaning(path.constant(id)),
                (Kind::Input { .. } | Kind::Call { .. }, _) => {
                    lowered.inputs.push(input(path, id, &untraced));
                    graph.var(lowered.inputs.len() - 1)
                }
                _ => operands[0],
            };
            if e.op().is_some_and(is_stepped) || frozen.binary_search(&id).is_ok() {
                e = graph.node(Form::Frozen, &[e]);
            }
            lowered.exprs.push(e);
        }
        lowered
    }

    /// The inputs of each recorded call that lies in the ranges.
    pub fn recorded_points(&self, trace: &Trace) -> Vec<Point> {
        let points = trace.samples.iter().map(|sample| {
            let value = |input: &Input| {
                Some(sample.values[input.node as usize]).filter(|&x| input.extent.contains(x))
            };
            self.inputs.iter().map(value).collect::<Option<Point>>()
        });
        points.flatten().collect()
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

    /// The nodes that round on purpose, in order: those that the user marked, and sums whose
    /// rounding error the code goes on to recover or discard.
    pub fn deliberate_nodes(&self, trace: &Trace) -> Vec<NodeId> {
        let undone = self.exprs.iter().flat_map(|&e| undone_operand(e));
        // What went into such a value went in rounded, so it must count as rounded elsewhere too.
        let mut rounded: Vec<_> = undone
            .flat_map(|e| e.operands().to_vec().into_iter().chain([e]))
            .collect();
        rounded.retain(|e| !e.is_given() && !e.is_constant());
        rounded.sort_unstable();
        let deliberate = |id: &usize| {
            trace.nodes[*id].kind == Kind::Intended
                || rounded.binary_search(&self.exprs[*id]).is_ok()
        };
        (0..self.exprs.len())
            .filter(deliberate)
            .map(|id| id as NodeId)
            .collect()
    }
}

/// The operand that `e` undoes, as `(a + b) - a` and `a.mul_add(b, -(a * b))` do. Over the reals
/// that would be pointless, so the code is after the operand's rounding.
fn undone_operand(e: Expr<'_>) -> Option<Expr<'_>> {
    fn unsigned(e: Expr<'_>, negative: bool) -> (Expr<'_>, bool) {
        match (e.op(), e.as_number()) {
            (Some(Op::Neg), _) => unsigned(e.operands()[0], !negative),
            (_, Some(x)) => (e.num(x.abs()), negative != (x < 0.0)),
            _ => (e, negative),
        }
    }
    fn terms(e: Expr<'_>) -> [(Expr<'_>, bool); 2] {
        [
            unsigned(e.operands()[0], false),
            unsigned(e.operands()[1], e.op() == Some(Op::Sub)),
        ]
    }
    if e.op() == Some(Op::MulAdd) {
        let [a, b, product] = [0, 1, 2].map(|i| unsigned(e.operands()[i], false).0);
        let factors: Vec<_> = product
            .operands()
            .iter()
            .map(|&factor| unsigned(factor, false).0)
            .collect();
        return (product.op() == Some(Op::Mul) && (factors == [a, b] || factors == [b, a]))
            .then_some(product);
    }
    // Adding and removing an everyday offset, as in `1 - (1 - p)`, is an accident.
    let is_offset = |e: Expr<'_>| {
        e.as_number()
            .is_some_and(|x| x == 1.0 || x < 1e6 && x.to_bits() << 12 != 0)
    };
    let [first, second] = e.is_sum().then(|| terms(e))?;
    let undoes = |&((inner, flipped), (other, negative)): &((Expr<'_>, bool), (Expr<'_>, bool))| {
        inner.is_sum()
            && !is_offset(other)
            && terms(inner)
                .iter()
                .any(|t| t.0.index() == other.index() && (t.1 != flipped) != negative)
    };
    [(first, second), (second, first)]
        .into_iter()
        .find(undoes)
        .map(|found| found.0.0)
}

fn input(path: &Path<'_>, id: NodeId, untraced: &[&str]) -> Input {
    let values = |trace: &Trace, id: usize| -> Vec<f64> {
        trace.samples.iter().map(|s| s.values[id]).collect()
    };
    let mut seen = values(path.trace, id as usize);
    let Kind::Input { name, integer } = &path.node(id).kind else {
        let (name, extent) = (
            path.site(id).text.clone(),
            Extent::spanning(seen.into_iter()),
        );
        return Input {
            node: id,
            name,
            extent,
            is_result: true,
            floor: 0.0,
            zero_is_on_path: true,
        };
    };
    // Where the path's conditions are all known, other paths' inputs widen the search.
    let is_own = path.node(id).place.frame == 0;
    if untraced.is_empty() && is_own && only_input_named(path.trace, name).is_some() {
        for &sibling in path.siblings {
            seen.extend(
                only_input_named(sibling, name)
                    .into_iter()
                    .flat_map(|id| values(sibling, id)),
            );
        }
    }
    let mut extent = Extent {
        integer: *integer,
        ..Extent::spanning(seen.into_iter())
    };
    let declared = path
        .function(0)
        .options
        .domain
        .iter()
        .find(|range| is_own && range.name == *name);
    if let Some(range) = declared {
        extent.seen.retain(|x| (range.low..=range.high).contains(x));
        (extent.low, extent.high, extent.declared) = (range.low, range.high, true);
    }
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mentions = |text: &&str| {
        // A `for` loop's pattern only names its items, though a closure in it may choose among them.
        let items = text
            .strip_prefix("for ")
            .and_then(|rest| rest.split_once(" in "));
        let text = items
            .filter(|_| !text.contains('|'))
            .map_or(*text, |(_, items)| items);
        let mut found = text.match_indices(name.as_str());
        found.any(|(at, _)| {
            !text[..at].ends_with(is_word) && !text[at + name.len()..].starts_with(is_word)
        })
    };
    // What only a callee reads, such as an entry of its table, is not the caller's to choose.
    extent.discrete = !is_own && !lies_in(name, &path.function(0).parameters);
    let least = extent
        .seen
        .iter()
        .filter(|x| **x != 0.0)
        .fold(1.0, |least, x| x.abs().min(least));
    let mut floor = if extent.declared {
        0.0
    } else {
        least * BELOW_TESTS
    };
    let is_hidden = untraced.iter().any(mentions) && !extent.seen.is_empty();
    if is_hidden {
        floor = extent.seen.iter().map(|x| x.abs()).fold(f64::MAX, f64::min);
    }
    Input {
        node: id,
        name: name.clone(),
        extent,
        is_result: false,
        floor,
        zero_is_on_path: !is_hidden,
    }
}

/// The function's own input of this name, if a short trace has exactly one.
fn only_input_named(trace: &Trace, wanted: &str) -> Option<usize> {
    let is_wanted = |node: &Node| {
        node.place.frame == 0 && matches!(&node.kind, Kind::Input { name, .. } if name == wanted)
    };
    let mut found = trace
        .nodes
        .iter()
        .take(400)
        .enumerate()
        .filter(|(_, node)| is_wanted(node));
    found
        .next()
        .filter(|_| found.next().is_none())
        .map(|(id, _)| id)
}
