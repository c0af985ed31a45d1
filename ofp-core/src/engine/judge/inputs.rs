//! The inputs of a path: the range of each, and whether it is the caller's to choose.

use rustc_hash::FxHashMap;

use super::names::{is_component, lies_in, mentions, owner_and_part, root};
use super::path::{Path, SIBLING_NODES};
use crate::engine::eval::{Extent, Point};
use crate::model::{FloatType, Kind, NodeId, Sample, SiteKind, Trace, words};

/// With no declared domain, how far below the tests' least magnitude the search goes, in multiples
/// of the type's digits: far enough for any cancellation to show, but not to underflows that the
/// tests give no reason to expect.
const BELOW_TESTS: f64 = 2.5;
/// With more inputs than this, counters aside, a path is a long loop over data.
const MOST_INPUTS: usize = 64;

/// Who decides the value of an input.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The caller: it is a parameter, or a field or element of one.
    Argument,
    /// The code, whatever the arguments: it is a loop's counter, a length, or a callee's constant.
    Fixed,
    /// Code that was not followed, which may have computed it from these other inputs.
    Computed(Vec<usize>),
}

/// A value that the search may choose.
pub struct Input {
    /// Its node.
    pub node: NodeId,
    /// As the user would write it.
    pub name: String,
    /// The declared domain, or else the range that the tests span.
    pub extent: Extent,
    /// Who decides it.
    pub source: Source,
    /// Whether it is the result of an unknown call.
    pub is_result: bool,
    /// Whether it is a part of a vector, such as `p.x` or `q[3]`, and not an item of some data.
    pub is_coordinate: bool,
    /// The least magnitude that is searched.
    pub floor: f64,
    /// Whether zero is searched all the same: no condition that the trace lacks may exclude it.
    pub zero_is_on_path: bool,
}

/// The inputs for the `given` nodes of `path`.
pub fn inputs(path: &Path<'_>, given: &[NodeId]) -> Vec<Input> {
    let untraced = path.untraced_conditions();
    let mut inputs: Vec<Input> = given.iter().map(|&id| input(path, id)).collect();
    // Where the path's conditions are all known, other paths' inputs widen the search.
    let elsewhere = if untraced.is_empty() {
        calls_elsewhere(path, &inputs, |sample| !sample.is_moved)
    } else {
        Vec::new()
    };
    for (i, input) in inputs.iter_mut().enumerate() {
        let node = input.node as usize;
        let own = path
            .trace
            .samples
            .iter()
            .filter(|sample| !sample.is_moved)
            .map(|sample| sample.values[node]);
        let seen = own.chain(elsewhere.iter().map(|call| call[i]));
        let is_hidden = !input.is_result && untraced.iter().any(|c| mentions(c, &input.name));
        input.span(path, seen, is_hidden);
    }
    if !are_too_many(&inputs) {
        for input in inputs.iter_mut().filter(|input| is_component(&input.name)) {
            input.is_coordinate = !input.name.ends_with(']') || !is_repeated(path, input.node);
        }
        let sources: Vec<_> = (0..inputs.len())
            .map(|i| source(path, &inputs, i))
            .collect();
        (inputs.iter_mut().zip(sources)).for_each(|(input, source)| input.source = source);
    }
    inputs
}

/// Whether there are so many `inputs` that only the recorded calls are examined.
pub fn are_too_many(inputs: &[Input]) -> bool {
    let chosen = inputs.iter().filter(|input| input.source != Source::Fixed);
    chosen.count() > MOST_INPUTS
}

/// Whether the integer input `id` is a length, or a loop's counter.
fn is_a_counter(path: &Path<'_>, id: NodeId, name: &str) -> bool {
    let function = path.function(0);
    let is_steady = || {
        (path.trace.samples.iter()).all(|sample| sample.values[id as usize] == path.constant(id))
    };
    let repeats = || path.node(id).place.frame != 0 || is_repeated(path, id);
    !lies_in(name, &path.parameters())
        && function
            .options
            .domain
            .iter()
            .all(|range| range.name != name)
        && (name.contains("len()") || is_steady() && repeats())
}

fn input(path: &Path<'_>, id: NodeId) -> Input {
    let (name, integer, is_result) = match &path.node(id).kind {
        Kind::Input { name, integer } => (name, *integer, false),
        _ => (&path.site(id).text, false, true),
    };
    Input {
        node: id,
        name: name.clone(),
        extent: Extent {
            integer,
            float: path.node(id).float,
            ..Extent::default()
        },
        source: if is_result {
            Source::Computed(Vec::new())
        } else if integer && is_a_counter(path, id, name) {
            Source::Fixed
        } else {
            Source::Argument
        },
        is_result,
        is_coordinate: false,
        floor: 0.0,
        zero_is_on_path: true,
    }
}

impl Input {
    /// Whether it is a whole number of seconds or the like since 1970.
    pub fn is_a_timestamp(&self) -> bool {
        self.extent.integer && self.extent.float == FloatType::F64 && words::is_a_time(&self.name)
    }

    /// Sets its range from the values `seen`. It `is_hidden` if an untraced condition reads it.
    fn span(&mut self, path: &Path<'_>, seen: impl Iterator<Item = f64>, is_hidden: bool) {
        let Extent { integer, float, .. } = self.extent;
        let extent = &mut self.extent;
        *extent = Extent {
            integer,
            float,
            ..Extent::spanning(seen.map(|x| float.round(x)))
        };
        if self.is_result {
            return;
        }
        let function = path.function(0);
        let mut domain = function.options.domain.iter();
        if let Some(range) = domain.find(|range| range.name == self.name) {
            let end = |x: f64| float.round(x.clamp(-float.greatest(), float.greatest()));
            let (low, high) = (end(range.low), end(range.high));
            extent.seen.retain(|x| (low..=high).contains(x));
            (extent.low, extent.high, extent.declared) = (low, high, true);
        }
        // What only a callee reads, such as its own state, is not the caller's to choose.
        let is_passed = path.parameters().iter().any(|p| p == root(&self.name));
        extent.discrete =
            path.node(self.node).place.frame != 0 && (!is_passed || self.name.contains(" in "));
        let sizes = extent.seen.iter().map(|x| x.abs());
        if is_hidden && !extent.seen.is_empty() {
            (self.floor, self.zero_is_on_path) = (sizes.fold(f64::MAX, f64::min), false);
        } else if !extent.declared {
            let least = sizes.filter(|&x| x != 0.0).fold(1.0, f64::min);
            self.floor = least * 10f64.powf(-BELOW_TESTS * float.digits());
        }
    }
}

/// The calls on the function's other paths, as points of this one: NaN stands for an input that
/// such a path does not have. Only the samples that `count` are calls.
pub fn calls_elsewhere(
    path: &Path<'_>,
    inputs: &[Input],
    count: fn(&Sample) -> bool,
) -> Vec<Point> {
    if are_too_many(inputs) {
        return Vec::new();
    }
    let own = inputs_by_name(path.trace);
    let others = (path.siblings.iter()).filter(|&&other| !std::ptr::eq(other, path.trace));
    let mut calls = Vec::new();
    for &other in others {
        let theirs = inputs_by_name(other);
        let node = |input: &Input| {
            let name = input.name.as_str();
            own.get(name).copied().flatten().and(*theirs.get(name)?)
        };
        let nodes: Vec<_> = inputs.iter().map(node).collect();
        for sample in other.samples.iter().filter(|s| count(s)) {
            let value = |node: &Option<usize>| node.map_or(f64::NAN, |id| sample.values[id]);
            calls.push(nodes.iter().map(value).collect());
        }
    }
    calls
}

/// The node of the input with each name; `None` if several have it.
fn inputs_by_name(trace: &Trace) -> FxHashMap<&str, Option<usize>> {
    let mut found = FxHashMap::default();
    for (id, node) in trace.nodes.iter().enumerate().take(SIBLING_NODES) {
        if let Kind::Input { name, .. } = &node.kind {
            let entry = found.entry(name.as_str());
            entry.and_modify(|known| *known = None).or_insert(Some(id));
        }
    }
    found
}

/// Who decides input `i`. Where that is in doubt, it counts as computed from all that it could be.
fn source(path: &Path<'_>, inputs: &[Input], i: usize) -> Source {
    let input = &inputs[i];
    let (name, node) = (input.name.as_str(), path.node(input.node));
    if input.source == Source::Fixed {
        return Source::Fixed;
    }
    let others = |keep: &dyn Fn(&Input) -> bool| -> Vec<usize> {
        let all = 0..inputs.len();
        all.filter(|&k| k != i && inputs[k].source != Source::Fixed && keep(&inputs[k]))
            .collect()
    };
    let shares_a_parameter = |text: &str, other: &Input| {
        path.parameters()
            .iter()
            .any(|p| mentions(text, p) && mentions(&other.name, p))
    };
    // A draw is held as it was, and says nothing of the other inputs.
    let is_drawn = |p: &String| words::is_random(p) || !mentions(name, p);
    if words::is_random(name)
        && name.contains('(')
        && node.operands.is_empty()
        && path.parameters().iter().all(is_drawn)
    {
        return Source::Fixed;
    }
    if input.is_result {
        let (fed, text) = (feeding(path, &node.operands), &path.site(input.node).text);
        let is_closed = matches!(node.kind, Kind::Call { closed: true, .. });
        return Source::Computed(others(&|other| {
            fed[other.node as usize]
                || !is_closed && (node.place.frame != 0 || shares_a_parameter(text, other))
        }));
    }
    if input.extent.declared || lies_in(name, &path.parameters()) && !input.extent.discrete {
        return Source::Argument;
    }
    let is_steady = input.extent.seen.len() <= 1;
    let sources = match name.strip_suffix("()").map(|_| owner_and_part(name).0) {
        _ if input.extent.discrete && is_steady && !name.contains('(') => return Source::Fixed,
        _ if input.extent.discrete => others(&|_| true),
        // A getter stands for a field, unless the fields that it may combine are read too.
        Some(owner) if lies_in(owner, &path.parameters()) => others(&|other| {
            let field = other.name.strip_prefix(owner);
            field.is_some_and(|field| field.starts_with(['.', '[']) && !field.contains('('))
        }),
        _ if path.trace.counts.contains(&input.node) => {
            others(&|other| other.extent.integer && !words::is_a_time(&other.name))
        }
        _ if input.extent.integer => others(&|_| true),
        _ if name.contains('(') && !is_item(path, input) => {
            let fed = handed_over(path, input.node);
            others(&|other| fed[other.node as usize] || shares_a_parameter(name, other))
        }
        _ if is_item(path, input) || path.parameters().iter().any(|p| p == root(name)) => {
            Vec::new()
        }
        // Nothing says where this variable came from.
        _ if !is_matched(path, root(name)) => others(&|other| {
            other.name.contains('(') || path.parameters().iter().any(|p| p == root(&other.name))
        }),
        _ => {
            let (fed, arguments) = (handed_over(path, input.node), unfollowed_arguments(path));
            others(&|other| {
                let is_passed = |text: &&str| shares_a_parameter(text, other);
                root(&other.name) != root(name)
                    && (fed[other.node as usize] || arguments.iter().any(is_passed))
            })
        }
    };
    if sources.is_empty() {
        Source::Argument
    } else {
        Source::Computed(sources)
    }
}

/// Whether a node may run several times in one call of the function that it lies in.
fn is_repeated(path: &Path<'_>, id: NodeId) -> bool {
    let function = path.function(path.node(id).place.frame);
    function.is_in_closure(path.node(id).place.site)
        || function.branches.iter().any(|branch| branch.is_loop)
}

/// Whether it is an item of some data, as the variable of a `for` loop or a closure is.
fn is_item(path: &Path<'_>, input: &Input) -> bool {
    let (function, variable) = (path.function(0), root(&input.name));
    let place = path.node(input.node).place;
    let binds = |arm: &String| (arm.split(" in ").next()).is_some_and(|it| mentions(it, variable));
    let mut loops = function.branches.iter().filter(|b| b.iterator.is_some());
    input.name.starts_with("an item of")
        || loops.any(|branch| branch.arms.iter().any(binds))
        || !input.name.contains('(') && place.frame == 0 && function.is_in_closure(place.site)
}

/// Whether the pattern of a `match`, an `if let` or the like binds `variable`.
fn is_matched(path: &Path<'_>, variable: &str) -> bool {
    let arms = path
        .function(0)
        .branches
        .iter()
        .flat_map(|branch| &branch.arms);
    let mut patterns = arms.filter_map(|arm| arm.split_once(" matches "));
    patterns.any(|(_, pattern)| mentions(pattern, variable))
}

/// For each node, whether it is one of `roots` or feeds one.
fn feeding(path: &Path<'_>, roots: &[NodeId]) -> Vec<bool> {
    let mut feeds = vec![false; path.trace.nodes.len()];
    roots.iter().for_each(|&id| feeds[id as usize] = true);
    for (id, node) in path.trace.nodes.iter().enumerate().rev() {
        if feeds[id] {
            (node.operands.iter()).for_each(|&operand| feeds[operand as usize] = true);
        }
    }
    feeds
}

/// For each node, whether it feeds a value that had left the trace before node `id` entered it.
fn handed_over(path: &Path<'_>, id: NodeId) -> Vec<bool> {
    let read = path.site(id).span;
    let is_earlier = |&output: &NodeId| {
        output < id && (path.node(output).place.frame != 0 || path.site(output).span.end < read.end)
    };
    let outputs = path.trace.outputs.iter().copied();
    feeding(path, &outputs.filter(is_earlier).collect::<Vec<_>>())
}

/// The source of what the function passes to calls that the trace does not follow.
fn unfollowed_arguments<'a>(path: &Path<'a>) -> Vec<&'a str> {
    let sites = &path.function(0).sites;
    let mut is_followed = vec![false; sites.len()];
    for node in path.trace.nodes.iter().filter(|node| node.place.frame == 0) {
        is_followed[node.place.site as usize] |= !node.operands.is_empty();
    }
    let calls = (sites.iter().zip(is_followed))
        .filter(|(site, is_followed)| site.kind == SiteKind::Call && !is_followed);
    // `Some(x)` and the like build a value, and compute nothing.
    let calls = calls.filter(|(site, _)| site.callee.rsplit("::").next().is_some_and(is_function));
    let arguments = calls.flat_map(|(site, _)| &site.operands);
    let arguments = arguments.map(|&operand| &sites[operand as usize]);
    let plain = arguments.filter(|site| matches!(site.kind, SiteKind::Other));
    plain.map(|site| site.text.as_str()).collect()
}

fn is_function(name: &str) -> bool {
    !name.starts_with(char::is_uppercase)
}
