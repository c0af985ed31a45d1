//! Traces a method from the making of its receiver.
//!
//! By itself, a method takes its fields to be exact. But a running sum or a stored power has been
//! rounded already, and only its history shows what that costs.

use std::collections::BTreeSet;

use fastrand::Rng;
use ofp_core::model::served::{Answer, End};
use ofp_core::model::{Part, Record, Trace};
use rayon::prelude::*;

use super::call::{Call, Value};
use super::caller::Caller;
use super::plan::Gives;
use super::seeds::{Seeds, is_ordinary};
use super::{BATCH, Runner, arms};

/// How many calls of one entry are drawn, and how many of their histories are kept.
const DRAWS: (usize, usize) = (10, 2);
/// The most nodes of a history that is searched.
const MOST_NODES: usize = 600;

impl Caller<'_> {
    /// The calls that made the receiver of one, the earliest first.
    fn earlier<'c>(&self, call: &'c Call) -> Vec<(Part, &'c Call)> {
        let drivers = self.drivers();
        let receiver =
            |call: &'c Call| match (drivers[call.key].parameters.first(), call.arguments.first()) {
                (Some((name, _)), Some(Value::Made(made))) if name == "self" => Some(made),
                _ => None,
            };
        let mut calls = Vec::new();
        for made in std::iter::successors(receiver(call), |it| receiver(it)) {
            match drivers[made.key].gives {
                Gives::Receiver => calls.insert(0, (Part::Step(made.steps(drivers) - 1), made)),
                // What a method gives is another value than its receiver.
                Gives::Result(unwrapping)
                    if drivers[made.key].place.is_some() && receiver(made).is_none() =>
                {
                    calls.insert(0, (Part::Constructor(!unwrapping.is_empty()), made));
                }
                _ => break,
            }
        }
        calls
    }

    /// The history of a call that gave this answer. The earlier calls are made again, each by itself.
    pub(super) fn history(&mut self, call: &Call, answer: &Answer) -> Option<Trace> {
        let (mut logs, [last]) = (Vec::new(), &answer.logs[..]) else {
            return None;
        };
        for (part, earlier) in self.earlier(call) {
            logs.extend(self.ask(earlier).logs.pop().map(|log| (part, log)));
        }
        (answer.end == End::Returned && !logs.is_empty()).then_some(())?;
        logs.push((Part::Last, last.clone()));
        self.program.legend.history(&logs)
    }

    /// Ordinary calls of an entry whose results owe something to earlier arithmetic.
    fn histories(&mut self, key: usize, path: &str, seeds: &Seeds<'_>) -> Vec<(Call, Trace)> {
        let (mut rng, drivers, mut found) = (
            Rng::with_seed(1),
            self.drivers(),
            Vec::<(Call, Trace)>::new(),
        );
        let mut in_vain = Vec::new();
        self.server.deaths = self.server.deaths.min(1);
        for attempt in 0..DRAWS.0 {
            let Some(call) = self.program.catalogue.draw(key, &mut rng) else {
                break;
            };
            let way = Vec::from_iter(
                self.earlier(&call)
                    .iter()
                    .map(|it| it.1.key)
                    .collect::<BTreeSet<_>>(),
            );
            if way.is_empty() || in_vain.contains(&way) || self.server.deaths > 1 {
                continue;
            }
            // A short window fills up within a few steps.
            let slots = call.slots(drivers);
            let numbers = seeds
                .numbers(path, &slots, attempt, &mut rng)
                .into_iter()
                .zip(&slots);
            let call = call.with(
                drivers,
                numbers.map(|(x, slot)| {
                    if slot.is_float() {
                        x
                    } else {
                        x.clamp(2.0, 3.0)
                    }
                }),
            );
            let Some((mut trace, _)) = self.run(&call).traces.pop() else {
                in_vain.extend((self.ask(&call).end == End::Returned).then_some(way));
                continue;
            };
            let is_typical = call.slots(drivers).iter().all(|it| is_ordinary(it.value))
                && trace.breakdown(&trace.samples[0].values).is_none();
            trace.samples[0].is_typical = true;
            found.extend((is_typical && trace.nodes.len() <= MOST_NODES).then_some((call, trace)));
        }
        let shown = |trace: &Trace| {
            (
                BTreeSet::from_iter(trace.frames.clone()),
                BTreeSet::from_iter(arms(trace)),
            )
        };
        found.sort_by_cached_key(|(_, trace)| {
            std::cmp::Reverse((shown(trace).1.len(), trace.nodes.len()))
        });
        found.dedup_by(|a, b| shown(&a.1) == shown(&b.1));
        found.truncate(DRAWS.1);
        found
    }
}

impl Runner {
    /// Adds some histories of each of these entries, given by program, key and function.
    pub(super) fn add_histories(
        &mut self,
        record: &mut Record,
        entries: &[(usize, usize, Option<u32>)],
    ) {
        let seeds = Seeds::of(record);
        let tell = |batch: &[(usize, usize, Option<u32>)]| {
            let (mut callers, mut told) = (self.callers(), Vec::new());
            for &(program, key, function) in batch {
                let Some(function) = function.map(|it| &record.functions[it as usize]) else {
                    continue;
                };
                callers[program].tells_histories = true;
                told.extend(
                    callers[program]
                        .histories(key, &function.path, &seeds)
                        .into_iter()
                        .map(|it| (program, it)),
                );
            }
            told
        };
        let told: Vec<_> = entries.par_chunks(BATCH).flat_map_iter(tell).collect();
        for (program, (call, trace)) in told {
            self.histories.insert(record.traces.len(), (program, call));
            record.traces.push(trace);
        }
    }
}
