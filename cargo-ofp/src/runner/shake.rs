//! Searches by running, where a trace has inputs that unfollowed code computed.
//!
//! The engine cannot move such an input apart from what it was computed from. The compiled code
//! computes it afresh, so here the calls themselves are moved as real data are.

use ofp_core::engine::{self, Settings, Subject};
use ofp_core::model::served::End;
use ofp_core::model::{FloatType, Record, Trace};
use rayon::prelude::*;

use super::call::{Call, Slot};
use super::caller::Caller;
use super::{BATCH, Kept, Runner};
use crate::judge::contained;
use crate::records;

/// How many known calls of a function are moved, and how often in all.
const MOVED: (usize, usize) = (4, 400);
/// The most work that goes into them.
const WORK: usize = 600_000;

impl Runner {
    /// Up to `count` calls with the numbers of one, moved as real data are.
    pub(super) fn moves(&self, call: &Call, seed: u64, count: usize) -> Vec<Call> {
        let slots = call.slots(&self.plan.drivers);
        // The literals of a test, or of another crate's constructor, have no type of their own.
        let is_single =
            |it: &Slot| it.ty == "f32" || it.ty.is_empty() && self.in_f32.contains(&call.key);
        let float = if slots.iter().any(is_single) {
            FloatType::F32
        } else {
            FloatType::F64
        };
        let named: Vec<_> = slots
            .iter()
            .map(|it| (it.name.as_str(), it.value, !it.is_float()))
            .collect();
        let moved = engine::moves_of(&named, float, seed, count).into_iter();
        let written = |(value, slot): (f64, &Slot)| slot.written(value, float);
        moved
            .map(|numbers| {
                call.with(
                    &self.plan.drivers,
                    numbers.into_iter().zip(&slots).map(written),
                )
            })
            .collect()
    }

    /// Some ordinary calls that reach a function, each followed by its moves.
    fn shaken(&self, function: u32, callers: &mut [Caller<'_>]) -> Vec<(usize, Call, Vec<Trace>)> {
        let mut bases: Vec<_> = self
            .calls
            .iter()
            .filter(|it| it.is_typical && it.traced.contains(&function))
            .collect();
        let mut seen = Vec::new();
        bases.sort_by_cached_key(|it| {
            seen.push((it.call.key, &it.arms));
            seen.iter()
                .filter(|other| **other == (it.call.key, &it.arms))
                .count()
        });
        bases.truncate(MOVED.0);
        let mut made = Vec::new();
        for (seed, base) in (1..).zip(&bases) {
            let (calls, caller) = (
                self.moves(&base.call, seed, MOVED.1 / bases.len()),
                &mut callers[base.program],
            );
            (caller.work, caller.server.deaths) = (0, caller.server.deaths.min(1));
            for call in [base.call.clone()].into_iter().chain(calls) {
                if caller.work > WORK / bases.len() || caller.server.deaths > 1 {
                    break;
                }
                let answer = caller.ask(&call);
                let outcome = caller.read(answer, Some(function));
                let mut traces: Vec<_> = outcome.traces.into_iter().map(|(it, _)| it).collect();
                for sample in traces.iter_mut().flat_map(|it| &mut it.samples) {
                    (sample.is_typical, sample.is_moved) = (call == base.call, call != base.call);
                }
                made.extend((outcome.end == End::Returned).then_some((base.program, call, traces)));
            }
        }
        made
    }

    /// Adds moved calls to the record, for each function that needs them.
    pub(super) fn shake(&mut self, record: &mut Record) {
        let is_held = |function: &usize| {
            let subject = Subject {
                record,
                function: *function,
                settings: Settings::default(),
            };
            contained(|| engine::has_held_inputs(&subject)).unwrap_or(false)
        };
        let held: Vec<_> = (0..record.functions.len())
            .into_par_iter()
            .filter(is_held)
            .collect();
        let shake = |batch: &[usize]| {
            let mut callers = self.callers();
            batch
                .iter()
                .flat_map(|&function| self.shaken(function as u32, &mut callers))
                .collect::<Vec<_>>()
        };
        let made: Vec<_> = held.par_chunks(BATCH).map(shake).collect();
        let mut traces = Vec::new();
        for (program, call, own) in made.into_iter().flatten() {
            self.moved.extend(
                own.iter()
                    .map(|it| (Kept::hash(it, &it.samples[0]), (program, call.clone()))),
            );
            traces.extend(own);
        }
        records::add_moved(record, traces);
    }
}
