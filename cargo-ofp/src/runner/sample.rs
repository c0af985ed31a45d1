//! The calls at which a fix is tried: where the fault shows, around there, and all over.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::call::{Call, Slot, Value};
use super::lengthen::{BASES, LENGTHS, lengthened};
use super::{Kept, Runner};

/// The most known calls that are made again for one function.
const KNOWN: usize = 48;
/// How many of them are also moved as real data are, and how often in all.
const MOVED: (usize, usize) = (4, 64);
/// How many calls are made around those that show the fault, in all.
const AROUND: usize = 96;
/// How many calls have numbers as people type them, at which a result may be exact.
const TYPED: usize = 48;
const TYPED_NUMBERS: [f64; 12] = [
    0.0, 1.0, 1.0, 2.0, 3.0, 4.0, 10.0, 0.5, 0.25, -1.0, -2.0, -0.5,
];

/// Why a call is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// It is the reproducer with this index.
    Shown(usize),
    /// It is like a reproducer or like real data, so a fault there is one to mend.
    Region,
    /// It is moved likewise, but is another function's, and only there to show harm.
    Elsewhere,
    /// Its numbers are like the tests', so that the old code is taken to be right where no trace says.
    Ordinary,
}

/// One call, with the index of its program.
pub type Sample = (Purpose, usize, Call);

fn short(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// The numbers of a call near this one. What is equal or close there stays so in most of them.
fn near(slots: &[Slot], rng: &mut Rng) -> Option<Vec<f64>> {
    let floats = Vec::from_iter(slots.iter().filter(|it| it.is_float()));
    let (chosen, way) = (rng.choice(floats)?.value, rng.u8(..4));
    let factor = match way {
        0 => short(0.5 + 1.5 * rng.f64()),
        _ => *rng.choice(&[1e-3, 1e-2, 0.1, 0.3, 3.0, 10.0])?,
    };
    let step = *rng.choice(&[1e-7, 1e-5, 1e-3, 0.1])?;
    let moved = |it: &Slot| match way {
        _ if !it.is_float() => it.value,
        0 => it.value * factor,
        1 => it.value * (1.0 + step * (rng.f64() - 0.5)),
        _ if it.value == chosen => it.value * factor,
        _ => it.value,
    };
    Some(slots.iter().map(moved).collect())
}

impl Runner {
    /// Whether a call takes far more steps than it has numbers.
    pub(super) fn is_long(&self, call: &Call) -> bool {
        let mut is_long = false;
        call.clone().visit(&self.plan.drivers, &mut |_, _, value| {
            is_long |= matches!(value, Value::Repeated(..) | Value::Today(..));
        });
        is_long || call.tape().len() > LENGTHS[0] * 4
    }

    /// The known calls through a function: first its own, and one for each arm.
    fn through(&self, function: u32) -> Vec<&Kept> {
        let (calls, mut seen) = (self.calls.iter(), BTreeSet::new());
        let mut known = Vec::from_iter(calls.filter(|it| it.passes.contains(&function)));
        known.sort_by_key(|it| !it.traced.contains(&function));
        known.sort_by_cached_key(|it| {
            let arms = it.arms.iter();
            arms.filter(|arm| arm.0 == function && seen.insert(**arm))
                .count()
                == 0
        });
        known
    }

    /// Calls through some functions, and around those in `shown`.
    pub(super) fn samples(&self, functions: &[usize], shown: &[Sample]) -> Vec<Sample> {
        let (drivers, mut rng, mut all) = (&*self.plan.drivers, Rng::with_seed(1), Vec::new());
        for (purpose, program, call) in shown {
            all.push((*purpose, *program, call.clone()));
            let count = if self.is_long(call) {
                0
            } else {
                AROUND / shown.len()
            };
            let slots = call.slots(drivers);
            let around = (0..count).filter_map(|_| near(&slots, &mut rng));
            all.extend(around.map(|it| (Purpose::Region, *program, call.with(drivers, it))));
        }
        // The first function is the one with the fault. Of the others there can be many.
        for (at, &function) in functions.iter().enumerate() {
            let share = |count: usize| {
                if at == 0 {
                    count
                } else {
                    count.div_ceil(functions.len() - 1)
                }
            };
            let known = self.through(function as u32);
            let typical = Vec::from_iter(known.iter().filter(|it| it.is_typical).take(MOVED.0));
            for (seed, kept) in (1..).zip(&typical) {
                let is_own = at == 0 && kept.traced.contains(&(function as u32));
                let purpose = if is_own {
                    Purpose::Region
                } else {
                    Purpose::Elsewhere
                };
                let moved = self.moves(&kept.call, seed, share(MOVED.1) / typical.len());
                all.extend(moved.into_iter().map(|call| (purpose, kept.program, call)));
            }
            let mut others = Vec::new();
            // A loop's cure is for data unlike any of the known calls'.
            let longer = typical
                .iter()
                .filter_map(|it| Some((it.program, lengthened(&it.call, drivers, LENGTHS[0])?)));
            all.extend(
                longer
                    .take(BASES)
                    .map(|(program, call)| (Purpose::Elsewhere, program, call)),
            );
            for kept in typical.iter().cycle().take(share(TYPED)) {
                let typed = kept.call.slots(drivers).into_iter().map(|it| {
                    let typed = rng.choice(TYPED_NUMBERS).filter(|_| rng.u8(..4) > 0);
                    typed.unwrap_or(it.value.round())
                });
                others.push((kept.program, kept.call.with(drivers, typed)));
            }
            for kept in known.iter().take(share(KNOWN)) {
                let slots = kept.call.slots(drivers).into_iter();
                let moved = slots.map(|it| short(it.value * (1.0 + 0.3 * (rng.f64() - 0.5))));
                others.extend(
                    [kept.call.clone(), kept.call.with(drivers, moved)]
                        .map(|it| (kept.program, it)),
                );
            }
            all.extend(
                others
                    .into_iter()
                    .map(|(program, call)| (Purpose::Ordinary, program, call)),
            );
        }
        let mut tapes = BTreeSet::new();
        all.retain(|(_, program, call)| {
            call.slots(drivers).iter().all(|it| it.value.is_finite())
                && tapes.insert((
                    *program,
                    Vec::from_iter(call.tape().into_iter().map(f64::to_bits)),
                ))
        });
        all
    }
}
