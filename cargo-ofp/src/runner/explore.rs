//! Calls one entry at ordinary numbers, and then steers it towards the arms that it has not taken.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use ofp_core::model::served::{Answer, End};
use ofp_core::model::stored::Log;
use ofp_core::model::{Comparison, Function, Relation, Trace, event};

use super::call::{Call, Value};
use super::caller::{Caller, Outcome};
use super::plan::Shape;
use super::seeds::{Seeds, is_ordinary};

/// How many ordinary calls are wanted, and how many may be tried for them.
const SEEDS: (usize, usize) = (6, 48);
/// After how many calls that show nothing new the steering ends, and after how many in all.
const STEERING: (usize, usize) = (120, 600);
/// The most work that goes into the seeds of one entry, and into all of its calls.
const WORK: (usize, usize) = (100_000, 500_000);

/// A function, one of its branches, and an arm of that.
pub type Arm = (u32, u32, u32);

/// A function, a comparison that it made, and the values of its sides.
type Compared = (u32, Comparison, [f64; 2]);

/// The arms that a call took, in any function.
pub fn arms(trace: &Trace) -> impl Iterator<Item = Arm> {
    trace
        .decisions
        .iter()
        .map(|it| (trace.frames[it.frame as usize], it.branch, it.arm))
}

/// What the calls of one entry showed.
#[derive(Default)]
pub struct Explored {
    /// The ordinary calls that returned, and those that did something new, with their traces.
    pub calls: Vec<(Call, Vec<Trace>)>,
    /// Every arm that was taken, those that panic too.
    pub arms: BTreeSet<Arm>,
    /// Why there is no call, if there is none.
    pub failure: Option<&'static str>,
}

struct Explorer<'a, 'c> {
    caller: &'c mut Caller<'a>,
    functions: &'a [Function],
    rng: Rng,
    found: Explored,
    /// Each comparison's function and site, with an answer that it has had.
    answers: BTreeSet<(u32, u32, bool)>,
    /// The calls to vary, each with its comparisons.
    parents: Vec<(Call, Vec<Compared>)>,
    /// The functions whose arms are sought.
    sought: BTreeSet<u32>,
    /// What the logs have shown. One that adds nothing is not worth rebuilding.
    signs: HashSet<(u64, u32, u64)>,
    /// Whether some call gave another answer when it was made again.
    has_varied: bool,
}

/// Explores the entry with this key, which calls the function at `path`.
pub fn explore<'a>(
    caller: &mut Caller<'a>,
    functions: &'a [Function],
    seeds: &Seeds<'_>,
    key: usize,
    path: &str,
) -> Explored {
    (caller.work, caller.server.deaths) = (0, caller.server.deaths.min(1));
    let seed = ofp_core::model::stored::checksum(path.as_bytes());
    let mut explorer = Explorer {
        caller,
        functions,
        rng: Rng::with_seed(seed),
        found: Explored::default(),
        answers: BTreeSet::new(),
        parents: Vec::new(),
        sought: BTreeSet::new(),
        signs: HashSet::new(),
        has_varied: false,
    };
    explorer.sow(seeds, key, path);
    explorer.steer(seeds, key, path);
    let failure = explorer
        .found
        .calls
        .is_empty()
        .then_some(if explorer.has_varied {
            "the same arguments give it other results each time"
        } else {
            "it refused every call that OFP made up, or did not end"
        });
    Explored {
        failure,
        ..explorer.found
    }
}

/// Notes each function, region and truth value of a log. So that an arm which logs nothing shows
/// too, a region or a return is noted with the point that was logged before it.
fn note_signs(log: &Log, signs: &mut HashSet<(u64, u32, u64)>) {
    let (mut functions, mut before) = (Vec::new(), 0);
    for next in &log.events.0 {
        let (step, function) = (
            next.tag & event::STEP,
            functions.last().copied().unwrap_or(0),
        );
        match step {
            event::ENTER | event::RESUME => functions.push(next.bits),
            event::REGION | event::LEAVE => {
                _ = signs.insert((function, next.tag, u64::from(before)))
            }
            _ if next.tag & event::TYPE == event::BOOLEAN => {
                _ = signs.insert((function, next.tag, next.bits))
            }
            _ => {}
        }
        functions.pop_if(|_| step == event::LEAVE);
        before = next.tag;
    }
}

/// Whether two answers have the same path, floats and outputs. An integer may be a count of calls.
fn is_same(a: &Answer, b: &Answer) -> bool {
    fn logged(answer: &Answer) -> impl Iterator<Item = (u32, u64)> {
        let events = answer.logs.iter().flat_map(|log| &log.events.0);
        events
            .filter(|it| it.tag & event::TYPE != event::INTEGER)
            .map(|it| (it.tag, it.bits))
    }
    a.end == b.end
        && logged(a).eq(logged(b))
        && format!("{:?}", a.outputs) == format!("{:?}", b.outputs)
}

fn comparisons(outcome: &Outcome) -> impl Iterator<Item = Compared> {
    let outermost = outcome
        .traces
        .iter()
        .enumerate()
        .filter(|(at, (_, outermost))| at == outermost);
    outermost.flat_map(|(_, (trace, _))| {
        let sides = |comparison: &Comparison| {
            comparison
                .sides
                .map(|side| trace.samples[0].values[side as usize])
        };
        trace.comparisons.iter().map(move |comparison| {
            (
                trace.frames[comparison.place.frame as usize],
                comparison.clone(),
                sides(comparison),
            )
        })
    })
}

impl Explorer<'_, '_> {
    fn is_spent(&self) -> bool {
        self.caller.work > WORK.1 || self.caller.server.deaths > 2
    }

    fn fresh(&mut self, seeds: &Seeds<'_>, key: usize, path: &str, attempt: usize) -> Option<Call> {
        let (call, drivers) = (
            self.caller.program.catalogue.draw(key, &mut self.rng)?,
            self.caller.drivers(),
        );
        let slots = call.slots(drivers);
        Some(match call.is_from_a_test(drivers) {
            // A test's own numbers are the best that there are, and those near them come next.
            true => call.with(
                drivers,
                slots.iter().map(|it| {
                    it.value
                        * if attempt == 0 {
                            1.0
                        } else {
                            f64::from(self.rng.u8(2..=6)) / 4.0
                        }
                }),
            ),
            false => call.with(drivers, seeds.numbers(path, &slots, attempt, &mut self.rng)),
        })
    }

    fn sow(&mut self, seeds: &Seeds<'_>, key: usize, path: &str) {
        let mut ordinary = 0;
        for attempt in 0..SEEDS.1 {
            if ordinary < SEEDS.0
                && (ordinary == 0 || self.caller.work < WORK.0)
                && !self.is_spent()
                && let Some(call) = self.fresh(seeds, key, path, attempt)
            {
                ordinary += usize::from(self.try_out(call, true));
            }
        }
    }

    /// Makes a call, and returns whether it is kept: if it does something new, or is an ordinary seed.
    fn try_out(&mut self, call: Call, is_seed: bool) -> bool {
        let (answer, mut signs) = (self.caller.ask(&call), HashSet::new());
        answer
            .logs
            .iter()
            .for_each(|log| note_signs(log, &mut signs));
        if !is_seed
            && signs.is_subset(&self.signs)
            && (answer.end != End::Returned || !self.found.calls.is_empty())
        {
            return false;
        }
        // Chance or the clock, in the entry or in a constructor, would give another report each time.
        if answer.end != End::Stopped && !is_same(&answer, &self.caller.server.ask(&call.tape())) {
            self.has_varied = true;
            return false;
        }
        self.signs.extend(signs);
        let outcome = self.caller.read(answer, None);
        let known = self.found.arms.len() + self.answers.len() + self.sought.len();
        let compared: Vec<_> = comparisons(&outcome).take(256).collect();
        self.answers
            .extend(compared.iter().map(|(function, comparison, _)| {
                (*function, comparison.place.site, comparison.outcome)
            }));
        self.found
            .arms
            .extend(outcome.traces.iter().flat_map(|(trace, _)| arms(trace)));
        self.sought
            .extend(outcome.traces.iter().map(|(trace, _)| trace.frames[0]));
        let is_new = self.found.arms.len() + self.answers.len() + self.sought.len() > known;
        let mut traces: Vec<_> = outcome.traces.into_iter().map(|(trace, _)| trace).collect();
        let is_typical = outcome.end == End::Returned
            && call
                .slots(self.caller.drivers())
                .iter()
                .all(|it| is_ordinary(it.value))
            && traces
                .iter()
                .all(|it| it.breakdown(&it.samples[0].values).is_none());
        traces
            .iter_mut()
            .for_each(|it| it.samples[0].is_typical = is_typical);
        let is_first_to_return = self.found.calls.is_empty() && outcome.end == End::Returned;
        let is_kept = is_new || is_seed && is_typical || is_first_to_return;
        if is_kept {
            self.parents.push((call.clone(), compared));
            self.found
                .calls
                .extend((outcome.end == End::Returned).then_some((call, traces)));
        }
        if is_seed { is_typical } else { is_kept }
    }

    /// The conditions of the arms that are still to be taken.
    fn missing(&self) -> Vec<&str> {
        let mut missing = Vec::new();
        for &function in &self.sought {
            for (branch, it) in (0..).zip(&self.functions[function as usize].branches) {
                let untaken = (0..)
                    .zip(&it.arms)
                    .filter(|(arm, _)| !self.found.arms.contains(&(function, branch, *arm)));
                missing.extend(untaken.map(|(_, condition)| condition.as_str()));
            }
        }
        missing
    }

    fn steer(&mut self, seeds: &Seeds<'_>, key: usize, path: &str) {
        let mut stale = 0;
        for attempt in 0..STEERING.1 {
            let missing = self.missing();
            if missing.is_empty()
                || stale > STEERING.0
                || self.parents.is_empty()
                || self.is_spent()
            {
                return;
            }
            let words = missing
                .iter()
                .flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && c != '.'));
            let literals: Vec<f64> = words
                .filter_map(|word| word.parse().ok())
                .chain([0.0, 1.0])
                .collect();
            let (parent, mut compared) = self.parents[self.rng.usize(..self.parents.len())].clone();
            compared.retain(|(function, comparison, _)| {
                !self
                    .answers
                    .contains(&(*function, comparison.place.site, !comparison.outcome))
            });
            let call = match (self.rng.u8(..8), self.rng.choice(compared)) {
                (0, _) => self.fresh(seeds, key, path, attempt),
                (1..4, Some(comparison)) => self.flipped(&parent, &comparison),
                _ => self.varied(parent, &literals),
            };
            stale = if call.is_some_and(|call| self.try_out(call, false)) {
                0
            } else {
                stale + 1
            };
        }
    }

    /// A call for which a comparison may have the other answer.
    fn flipped(&mut self, call: &Call, (function, comparison, sides): &Compared) -> Option<Call> {
        let (drivers, rng) = (self.caller.drivers(), &mut self.rng);
        let slots = call.slots(drivers);
        let direct = (0..slots.len())
            .flat_map(|slot| [(slot, 0), (slot, 1)])
            .filter(|&(slot, side)| {
                slots[slot].holds(sides[side]) || slots[slot].holds(-sides[side])
            });
        let direct = rng
            .choice(direct.collect::<Vec<_>>())
            .filter(|_| rng.u8(..4) > 0);
        let slot = direct
            .map(|(slot, _)| slot)
            .or(rng.choice(0..slots.len()))?;
        let boundary = match (comparison.relation, direct) {
            (Relation::IsNan, _) => return Some(call.with_one(drivers, slot, f64::NAN)),
            (Relation::IsFinite | Relation::IsInfinite, _) => {
                return Some(call.with_one(drivers, slot, f64::INFINITY.copysign(rng.f64() - 0.3)));
            }
            (Relation::IsNormal | Relation::IsSignNegative | Relation::IsSignPositive, _) => 0.0,
            (_, Some((_, side))) => sides[1 - side],
            (_, None) if self.caller.work > WORK.1 / 2 => return None,
            (_, None) => {
                let is_it = |(its, other, _): &Compared| {
                    its == function && other.place.site == comparison.place.site
                };
                let gap = |outcome: &Outcome| {
                    comparisons(outcome)
                        .find(is_it)
                        .map(|(.., [left, right])| left - right)
                };
                self.caller.solve(call, slot, gap)?.slots(drivers)[slot].value
            }
        };
        // Well inside the other arm is a better place to search from than its edge.
        let beyond = match comparison.relation {
            Relation::Eq | Relation::Ne if direct.is_some() || boundary.abs() > 1e-9 => boundary,
            _ if boundary.abs() < 1e-9 && self.rng.bool() => {
                self.rng.choice([0.0, -slots[slot].value, 0.7, -0.7])?
            }
            _ => format!("{:.2e}", boundary * self.rng.choice([0.5, 0.9, 1.1, 2.0])?)
                .parse()
                .ok()?,
        };
        Some(call.with_one(drivers, slot, beyond))
    }

    /// A call with one change: to a number, to all numbers of one value, or to the length of lists.
    fn varied(&mut self, mut call: Call, literals: &[f64]) -> Option<Call> {
        let (drivers, rng) = (self.caller.drivers(), &mut self.rng);
        let slots = call.slots(drivers);
        let (Some(slot), Some(other), 1..) = (
            rng.choice(0..slots.len()),
            rng.choice(0..slots.len()),
            rng.u8(..12),
        ) else {
            let length = rng.usize(..3);
            call.visit(drivers, &mut |_, shape, value| {
                if let (Some(Shape::List(..)), Value::Items(items)) = (shape, value) {
                    items.truncate(length);
                }
            });
            return Some(call);
        };
        let owner = |at: usize| {
            slots[at]
                .name
                .rfind(['.', '['])
                .map_or("", |end| &slots[at].name[..end])
        };
        let members = |of: usize| (0..slots.len()).filter(move |at| owner(*at) == owner(of));
        let (mut numbers, literal): (Vec<_>, _) = (
            slots.iter().map(|it| it.value).collect(),
            *rng.choice(literals)?,
        );
        match rng.u8(..10) {
            0 | 1 => numbers[slot] = literal,
            2 => numbers[slot] = literal + rng.choice([-1.0, 1.0, 0.5])?,
            3 => numbers[slot] *= -1.0,
            4 => numbers[slot] = numbers[other],
            5 => {
                numbers[slot] =
                    format!("{:e}", (numbers[slot] * 10f64.powi(rng.i32(-3..=3))) as f32)
                        .parse()
                        .ok()?
            }
            6 => members(slot).for_each(|at| numbers[at] = literal),
            7 => members(slot).for_each(|at| numbers[at] *= -1.0),
            8 => members(slot)
                .zip(members(other))
                .for_each(|(to, from)| numbers[to] = slots[from].value),
            _ => members(slot).for_each(|at| numbers[at] = f64::from(rng.i8(-9..=9))),
        }
        Some(call.with(drivers, numbers))
    }
}
