//! The numbers that a function is first called with: the tests', where they have any by that name.

use std::collections::BTreeMap;

use fastrand::Rng;
use ofp_core::model::{Kind, Record};

use super::call::Slot;

/// The most calls of the tests that are kept for one function, type or module.
const MOST_CALLS: usize = 24;

/// An input's name as a slot has it.
pub fn plain_name(name: &str) -> &str {
    name.split(" as ")
        .next()
        .unwrap_or(name)
        .trim_start_matches(['*', '&'])
}

/// Whether data commonly have numbers of this size.
pub fn is_ordinary(value: f64) -> bool {
    value == 0.0 || (1e-9..=1e9).contains(&value.abs())
}

/// The inputs of some of the tests' calls, by the path of the function and by that of its owner.
pub struct Seeds<'a>(BTreeMap<&'a str, Vec<BTreeMap<&'a str, f64>>>);

fn owner(path: &str) -> &str {
    path.rsplit_once("::").map_or(path, |(owner, _)| owner)
}

impl<'a> Seeds<'a> {
    /// Takes a call from each path.
    pub fn of(record: &'a Record) -> Self {
        let mut seeds = BTreeMap::<_, Vec<_>>::new();
        for trace in &record.traces {
            let path = record.functions[trace.frames[0] as usize].path.as_str();
            let calls = trace.samples.iter().filter(|it| !it.probed).map(|sample| {
                let inputs = trace
                    .nodes
                    .iter()
                    .zip(&sample.values)
                    .filter_map(|(node, value)| match &node.kind {
                        Kind::Input { name, .. } => Some((plain_name(name), *value)),
                        _ => None,
                    });
                inputs.take(64).collect::<BTreeMap<_, _>>()
            });
            let usual = calls.filter(|call| call.values().all(|it| is_ordinary(*it)));
            if let Some(call) = usual
                .rev()
                .max_by_key(|call| call.values().filter(|it| **it != 0.0).count())
            {
                for key in [path, owner(path)] {
                    let calls = seeds.entry(key).or_default();
                    calls.extend((calls.len() < MOST_CALLS).then(|| call.clone()));
                }
            }
        }
        Self(seeds)
    }

    /// Numbers for the slots of a call of the function at `path`. The attempts differ in kind, so
    /// that some meet whatever the function asks of its arguments.
    pub fn numbers(&self, path: &str, slots: &[Slot], attempt: usize, rng: &mut Rng) -> Vec<f64> {
        let calls = self
            .0
            .get(path)
            .or(self.0.get(owner(path)))
            .filter(|_| attempt < 8 || rng.bool());
        let donor = calls.and_then(|calls| rng.choice(calls));
        let mut fresh = |slot: &Slot| match slot.ty {
            "bool" => f64::from(u8::from(rng.bool())),
            _ if !slot.is_float() => f64::from(rng.u8(if attempt.is_multiple_of(2) {
                2..=12
            } else {
                0..=3
            })),
            _ if attempt % 3 == 1 || attempt % 3 == 2 && rng.bool() => {
                f64::from(rng.u8(5..96)) / 100.0
            }
            _ => f64::from(rng.u8(11..96)) / 10.0,
        };
        let mut numbers: Vec<_> = slots.iter().map(&mut fresh).collect();
        if attempt % 6 >= 3 && slots.iter().all(Slot::is_float) {
            numbers.sort_by(f64::total_cmp);
        }
        let known = |slot: &Slot| donor?.get(slot.name.as_str()).copied();
        slots
            .iter()
            .zip(numbers)
            .map(|(slot, fresh)| known(slot).unwrap_or(fresh))
            .collect()
    }
}
