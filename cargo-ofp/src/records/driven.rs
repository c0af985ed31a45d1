//! Reads what driven calls logged, and adds it to what the tests recorded.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ofp_core::model::flow::Description;
use ofp_core::model::stored::{Chunk, Log};
use ofp_core::model::{
    FloatType, Kind, Part, Rebuilt, Record, Sample, Trace, rebuild, rebuild_history,
};

use super::identity::{Identities, Standing};
use super::merge::fixed;

/// The most paths that driven calls add to one function, and the most calls of each.
const MOST: (usize, usize) = (24, 8);

/// The function that each key stands for in the logs of one executable.
pub struct Legend(HashMap<u64, (Description, u32)>);

impl Legend {
    pub(super) fn new(inventory: &Chunk, identities: &Identities) -> Self {
        let known = inventory
            .entries
            .iter()
            .filter_map(|entry| Some((entry.key, identities.of(entry)?)));
        let current = known.filter_map(|(key, known)| match known.standing {
            Standing::Current(index) => Some((key, (known.description.clone(), index as u32))),
            Standing::Stale(_) => None,
        });
        Self(current.collect())
    }

    /// The index in the record of the function with this key.
    pub fn function(&self, key: u64) -> Option<u32> {
        self.0.get(&key).map(|(_, index)| *index)
    }

    /// The trace of one call, with that call as its sample.
    pub fn trace(&self, log: &Log) -> Option<Trace> {
        self.traced(rebuild(log, &|key| self.description(key))?)
    }

    /// The same for the last of some calls on one receiver.
    pub fn history(&self, calls: &[(Part, Log)]) -> Option<Trace> {
        self.traced(rebuild_history(calls, &|key| self.description(key))?)
    }

    fn description(&self, key: u64) -> Option<&Description> {
        self.0.get(&key).map(|(description, _)| description)
    }

    fn traced(&self, call: Rebuilt) -> Option<Trace> {
        call.faithful.then_some(())?;
        Some(Trace {
            frames: call
                .frames
                .iter()
                .map(|key| self.function(*key))
                .collect::<Option<_>>()?,
            samples: vec![Sample {
                values: call.values,
                probed: true,
                ..Sample::default()
            }],
            ..call.trace
        })
    }
}

/// What a path shows of a function.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Call,
    Arithmetic(FloatType),
    /// A function, one of its branches, and an arm of that.
    Arm(u32, u32, u32),
    /// A kind of operation inside another crate. A test's round numbers fit several formulas there.
    Foreign(&'static str),
}

/// A callee that is `driven` is judged by itself, so its arms make no new path of its caller.
fn features<'a>(trace: &'a Trace, driven: &'a BTreeSet<u32>) -> impl Iterator<Item = Feature> {
    let arms = crate::runner::arms(trace)
        .filter(|arm| arm.0 == trace.frames[0] || !driven.contains(&arm.0));
    let operations = trace
        .nodes
        .iter()
        .filter(|node| matches!(node.kind, Kind::Op(_)));
    let features = arms.map(|(function, branch, arm)| Feature::Arm(function, branch, arm));
    let foreign = trace.nodes.iter().filter_map(|node| match node.kind {
        Kind::Op(op) if trace.foreign.contains(&node.place) => {
            Some(Feature::Foreign(op.spelling()))
        }
        _ => None,
    });
    features
        .chain(foreign)
        .chain(operations.map(|node| Feature::Arithmetic(node.float)))
        .chain([Feature::Call])
}

fn is_same_path(a: &Trace, b: &Trace) -> bool {
    (
        &a.frames,
        &a.decisions,
        &a.comparisons,
        &a.nodes,
        &a.outputs,
    ) == (
        &b.frames,
        &b.decisions,
        &b.comparisons,
        &b.nodes,
        &b.outputs,
    ) && fixed(a, &a.samples[0]).eq(fixed(b, &b.samples[0]))
}

/// Adds the calls that take an arm, or compute in a type, that their function's tests do not.
pub fn add_driven(record: &mut Record, mut calls: Vec<Trace>, driven: &BTreeSet<u32>) {
    let mut shown = BTreeMap::<u32, BTreeSet<Feature>>::new();
    for trace in record.traces.iter().filter(|it| !it.truncated) {
        shown
            .entry(trace.frames[0])
            .or_default()
            .extend(features(trace, driven));
    }
    calls.sort_by_key(|it| (it.truncated, !it.samples[0].is_typical));
    let mut added = BTreeMap::<u32, Vec<Trace>>::new();
    for mut call in calls {
        let (paths, shown) = (
            added.entry(call.frames[0]).or_default(),
            shown.entry(call.frames[0]).or_default(),
        );
        if let Some(path) = paths.iter_mut().find(|it| is_same_path(it, &call)) {
            if path.samples.len() < MOST.1
                && call.samples[0].is_typical
                && !path.samples.contains(&call.samples[0])
            {
                path.samples.append(&mut call.samples);
            }
        } else if paths.len() < MOST.0
            && (!call.truncated || shown.is_empty())
            && features(&call, driven).any(|it| !shown.contains(&it))
        {
            shown.extend(features(&call, driven));
            paths.push(call);
        }
    }
    record.traces.extend(added.into_values().flatten());
}

/// Adds moved calls to the paths that they take. A call that they were moved from comes before
/// them, and adds its path if that is new.
pub fn add_moved(record: &mut Record, calls: Vec<Trace>) {
    for mut call in calls.into_iter().filter(|it| !it.truncated) {
        match record
            .traces
            .iter_mut()
            .find(|it| it.frames[0] == call.frames[0] && is_same_path(it, &call))
        {
            Some(path) if call.samples[0].is_moved => path.samples.append(&mut call.samples),
            None if !call.samples[0].is_moved => record.traces.push(call),
            _ => {}
        }
    }
}

/// Adds the calls of a test that fails, from a record of that test alone. In the whole record, the
/// calls of other tests may have taken their places.
pub fn add_failing(record: &mut Record, failing: Record) {
    let numbers = Vec::from_iter(failing.functions.iter().map(|own| {
        (record.functions.iter())
            .position(|it| (&it.path, it.fingerprint) == (&own.path, own.fingerprint))
    }));
    for mut trace in failing
        .traces
        .into_iter()
        .filter(|it| !it.samples.is_empty())
    {
        let frames = trace
            .frames
            .iter()
            .map(|&it| Some(numbers[it as usize]? as u32));
        let Some(frames) = frames.collect() else {
            continue;
        };
        trace.frames = frames;
        trace.samples.iter_mut().for_each(|it| it.is_failing = true);
        let is_its_path = |it: &&mut Trace| !it.samples.is_empty() && is_same_path(it, &trace);
        let Some(path) = record.traces.iter_mut().find(is_its_path) else {
            record.traces.extend((!trace.truncated).then_some(trace));
            continue;
        };
        for sample in trace.samples {
            let bits = |it: &Sample| Vec::from_iter(it.values.iter().map(|x| x.to_bits()));
            match path.samples.iter_mut().find(|it| bits(it) == bits(&sample)) {
                Some(known) => known.is_failing = true,
                None => path.samples.push(sample),
            }
        }
    }
}
