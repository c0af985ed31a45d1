//! Rebuilds the kept calls of each function, and groups those with one graph into a trace.

use std::collections::{BTreeMap, HashMap, HashSet};

use ofp_core::model::stored::{Chunk, Entry, Log};
use ofp_core::model::{Conditioning, Kind, NodeId, Record, Sample, Trace, rebuild};
use rayon::prelude::*;

use super::identity::{Identities, Known, Standing};

/// The most paths that a function keeps, since each is searched on its own.
const PATH_LIMIT: usize = 64;
/// The most nodes that its paths hold together, unless one alone is longer.
const NODES: usize = 60_000;
/// How many samples a path keeps besides the worst and the extreme ones.
const OTHERS: usize = 24;

/// One process's entry for a function, with the functions that its logs name.
struct Source<'a> {
    entry: &'a Entry,
    probed: bool,
    keys: &'a HashMap<u64, &'a Known>,
}

/// The merged record, and the functions whose only records are stale.
pub fn merge(chunks: &[Chunk], identities: &Identities) -> (Record, Vec<usize>) {
    let keys_of = |chunk: &Chunk| {
        chunk
            .entries
            .iter()
            .filter_map(|entry| Some((entry.key, identities.of(entry)?)))
            .collect()
    };
    let keys: Vec<HashMap<u64, &Known>> = chunks.iter().map(keys_of).collect();
    let (mut sources, mut stale) = (BTreeMap::<usize, Vec<Source<'_>>>::new(), Vec::new());
    for (chunk, keys) in chunks.iter().zip(&keys) {
        for entry in chunk.entries.iter().filter(|entry| entry.traced > 0) {
            match keys
                .get(&entry.key)
                .map(|known| (known.standing, &known.description.function.options))
            {
                Some((Standing::Current(index), options))
                    if identities.is_own(index)
                        && (!chunk.probed
                            || options.domain == identities.functions[index].options.domain) =>
                {
                    sources.entry(index).or_default().push(Source {
                        entry,
                        probed: chunk.probed,
                        keys,
                    });
                }
                Some((Standing::Stale(Some(index)), _)) => stale.push(index),
                _ => {}
            }
        }
    }
    let mut record = Record {
        functions: identities.functions.clone(),
        ..Record::default()
    };
    let merged: Vec<_> = sources
        .par_iter()
        .map(|(&index, sources)| (index, traces(sources)))
        .collect();
    let mut traced = HashSet::new();
    for (index, (traces, outdated)) in merged {
        let tested = || {
            sources[&index]
                .iter()
                .filter(|source| !source.probed)
                .map(|source| source.entry)
        };
        let calls: u64 = tested()
            .map(|entry| entry.traced)
            .fold(0, u64::saturating_add);
        let kept = traces
            .iter()
            .map(|trace| trace.calls)
            .fold(0, u64::saturating_add);
        let untraced = tested()
            .map(|entry| entry.untraced)
            .fold(0, u64::saturating_add);
        record
            .dropped
            .extend((calls > kept && !outdated).then(|| (index as u32, calls - kept)));
        record
            .untraced
            .extend((untraced > 0).then_some((index as u32, untraced)));
        stale.extend(outdated.then_some(index));
        traced.extend((!traces.is_empty()).then_some(index));
        record.traces.extend(traces);
    }
    stale.retain(|index| !traced.contains(index));
    stale.sort_unstable();
    stale.dedup();

    (record, stale)
}

/// Removes the functions of other packages that no trace passes through.
pub fn leave_out_strangers(record: &mut Record, identities: &Identities) {
    let used: HashSet<u32> = record
        .traces
        .iter()
        .flat_map(|trace| trace.frames.clone())
        .collect();
    let (mut renumbered, mut functions) = (Vec::new(), Vec::new());
    for (index, function) in std::mem::take(&mut record.functions)
        .into_iter()
        .enumerate()
    {
        renumbered.push(functions.len() as u32);
        if identities.is_own(index) || used.contains(&(index as u32)) {
            functions.push(function);
        }
    }
    record.functions = functions;
    let counted = record
        .dropped
        .iter_mut()
        .chain(&mut record.untraced)
        .map(|(index, _)| index);
    for index in record
        .traces
        .iter_mut()
        .flat_map(|trace| &mut trace.frames)
        .chain(counted)
    {
        *index = renumbered[*index as usize];
    }
}

/// A trace in the making.
struct Group {
    /// With no samples and no calls, so that it can be compared.
    graph: Trace,
    samples: Vec<Sample>,
    calls: u64,
}

/// The traces of one function, and whether some call passed through code that has since changed.
fn traces(sources: &[Source<'_>]) -> (Vec<Trace>, bool) {
    let (mut calls, mut logs) = (
        HashMap::<u64, u64>::new(),
        Vec::<(&Log, &Source<'_>)>::new(),
    );
    for source in sources {
        for &(path, count) in source.entry.paths.iter().filter(|_| !source.probed) {
            let total = calls.entry(path).or_default();
            *total = total.saturating_add(count);
        }
        logs.extend(source.entry.logs.iter().map(|log| (log, source)));
    }
    logs.sort_by_key(|(log, source)| (log.hash, source.probed));
    logs.dedup_by_key(|(log, _)| log.hash);
    let mut rebuilt: Vec<_> = logs
        .par_iter()
        .map(|(log, source)| (log.path, sample(log, source)))
        .collect();
    let outdated = rebuilt.iter().any(|(_, sample)| sample.is_none());
    let is_faithful =
        |sample: &Option<(Trace, Sample, bool)>| sample.as_ref().is_some_and(|sample| sample.2);
    let faithful: HashSet<u64> = rebuilt
        .iter()
        .filter(|(_, sample)| is_faithful(sample))
        .map(|(path, _)| *path)
        .collect();
    rebuilt.retain(|(path, sample)| is_faithful(sample) || !faithful.contains(path));

    let mut groups: Vec<Group> = Vec::new();
    for (path, sample) in rebuilt {
        let Some((graph, sample, _)) = sample else {
            continue;
        };
        let fits = |group: &Group| {
            group.graph == graph && fixed(&graph, &group.samples[0]).eq(fixed(&graph, &sample))
        };
        let index = groups.iter().position(fits).unwrap_or_else(|| {
            groups.push(Group {
                graph,
                samples: Vec::new(),
                calls: 0,
            });
            groups.len() - 1
        });
        // A path whose calls were not counted, or were counted for another graph, had this one.
        let count = calls
            .remove(&path)
            .unwrap_or(u64::from(!sample.probed && groups[index].calls == 0));
        groups[index].calls = groups[index].calls.saturating_add(count);
        groups[index].samples.push(sample);
    }
    (chosen(groups), outdated)
}

/// The values of a graph's literals and constants.
pub fn fixed(graph: &Trace, sample: &Sample) -> impl Iterator<Item = u64> {
    let nodes = graph.nodes.iter().zip(&sample.values);
    nodes
        .filter(|(node, _)| matches!(node.kind, Kind::Literal | Kind::Constant(_)))
        .map(|(_, value)| value.to_bits())
}

/// One call's graph and values, and whether it is faithful to the unpatched code.
fn sample(log: &Log, source: &Source<'_>) -> Option<(Trace, Sample, bool)> {
    let mut call = rebuild(log, &|key| {
        source.keys.get(&key).map(|known| &known.description)
    })?;
    let index = |key: &u64| match source.keys.get(key)?.standing {
        Standing::Current(index) => Some(index as u32),
        Standing::Stale(_) => None,
    };
    call.trace.frames = call.frames.iter().map(index).collect::<Option<_>>()?;
    let fits = |stored: &Conditioning| {
        stored
            .conditions
            .iter()
            .chain(&stored.worst_operation)
            .all(|(node, _)| (*node as usize) < call.values.len())
    };
    let Conditioning {
        worst_operation,
        conditions,
        trust,
    } = log
        .conditioning
        .clone()
        .filter(fits)
        .unwrap_or_else(|| Conditioning::of(&call.trace, &call.values));
    let sample = Sample {
        values: call.values,
        worst_operation,
        conditions,
        trust,
        probed: source.probed,
        is_typical: false,
        is_moved: false,
        is_failing: false,
    };
    Some((call.trace, sample, call.faithful))
}

fn badness(sample: &Sample) -> f64 {
    sample
        .worst_operation
        .map_or(0.0, |(_, condition)| condition)
}

/// The paths within the limits, shortest first. Those that take an arm of their own, or make a NaN
/// or an infinity, are sure of a place, and the rest compete by their worst operation.
fn chosen(mut groups: Vec<Group>) -> Vec<Trace> {
    groups.sort_by_key(|group| group.graph.nodes.len());
    let mut arms = HashSet::new();
    let mut ranked: Vec<(usize, f64, Group)> = Vec::new();
    for (order, group) in groups.into_iter().enumerate() {
        let before = arms.len();
        arms.extend(
            group
                .graph
                .decisions
                .iter()
                .filter(|taken| taken.frame == 0)
                .map(|taken| (taken.branch, taken.arm)),
        );
        let breaks_down = |sample: &Sample| group.graph.breakdown(&sample.values).is_some();
        let is_sure = arms.len() > before || group.samples.iter().any(breaks_down);
        let worst = group
            .samples
            .iter()
            .map(badness)
            .fold(0.0, f64::max)
            .min(f64::MAX);
        ranked.push((order, if is_sure { f64::INFINITY } else { worst }, group));
    }
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut nodes = 0;
    ranked.retain(|(_, _, group)| {
        let fits = nodes == 0 || nodes + group.graph.nodes.len() <= NODES;
        nodes += if fits { group.graph.nodes.len() } else { 0 };
        fits
    });
    ranked.truncate(PATH_LIMIT);
    ranked.sort_by_key(|(order, ..)| *order);
    let trace = |(
        _,
        _,
        Group {
            graph,
            samples,
            calls,
        },
    ): (usize, f64, Group)| Trace {
        samples: thinned(&graph, samples),
        calls,
        ..graph
    };
    ranked.into_iter().map(trace).collect()
}

/// Many processes each keep their best samples; this keeps the best of those.
fn thinned(graph: &Trace, samples: Vec<Sample>) -> Vec<Sample> {
    let mut kept: HashSet<usize> = (0..OTHERS).collect();
    let mut keep_best = |score: &dyn Fn(&Sample) -> Option<f64>| {
        // The tests' own extremes matter apart from the probes', since they show what really occurs.
        for probed in [false, true] {
            let scored = samples
                .iter()
                .enumerate()
                .filter(|(_, sample)| sample.probed == probed);
            let scored = scored.filter_map(|(index, sample)| Some((index, score(sample)?)));
            kept.extend(
                scored
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|(index, _)| index),
            );
        }
    };
    if samples.len() > OTHERS {
        for (id, node) in graph.nodes.iter().enumerate() {
            let finite =
                |sample: &Sample| Some(sample.values[id]).filter(|value| value.is_finite());
            keep_best(&|sample| {
                graph
                    .breaks_down_at(&sample.values, id as NodeId)
                    .then_some(0.0)
            });
            match node.kind {
                Kind::Input { .. } => {
                    keep_best(&finite);
                    keep_best(&|sample| Some(-finite(sample)?));
                    keep_best(&|sample| {
                        finite(sample)
                            .filter(|value| *value != 0.0)
                            .map(|value| -value.abs())
                    });
                }
                Kind::Op(_) => {
                    let blamed = |sample: &Sample| {
                        sample
                            .worst_operation
                            .filter(|(worst, _)| *worst as usize == id)
                            .map(|(_, condition)| condition)
                    };
                    keep_best(&blamed);
                    keep_best(&|sample| blamed(sample).filter(|condition| condition.is_finite()));
                    keep_best(&|sample| {
                        let value = sample.values[id];
                        (value != 0.0 && !value.is_nan() && !node.float.is_normal(value))
                            .then_some(0.0)
                    });
                }
                _ => {}
            }
        }
    }
    samples
        .into_iter()
        .enumerate()
        .filter(|(index, _)| kept.contains(index))
        .map(|(_, sample)| sample)
        .collect()
}
