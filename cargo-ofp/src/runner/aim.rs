//! Turns a call into one at which a function has the inputs that the engine proposed.
//!
//! A trace names its inputs as the function does, and a call has the numbers that its user writes.
//! The two are joined by name, then by seeing which number arrives where, and last by solving.

use std::collections::BTreeMap;

use ofp_core::engine::{Finding, Subject};
use ofp_core::model::{FloatType, Kind, NodeId, Trace};

use super::call::{Call, Slot, Value};
use super::caller::{Caller, Outcome};
use super::plan::{Gives, Shape};
use super::seeds::plain_name;

/// An input's name, and how many before it have that name.
type Input = (String, usize);

/// The most inputs, and the most slots, that are solved for. Each pair of them may take several calls.
const SOLVED: usize = 8;

/// The most calls that feed one value.
const STEPS: usize = 200;

/// The name of each input of a trace.
fn inputs(trace: &Trace) -> Vec<(NodeId, Input)> {
    let mut counts = BTreeMap::<_, usize>::new();
    let named = (0..)
        .zip(&trace.nodes)
        .filter_map(|(id, node)| match &node.kind {
            Kind::Input { name, .. } => Some((id, plain_name(name))),
            _ => None,
        });
    named
        .map(|(id, name)| {
            (
                id,
                (
                    name.into(),
                    *counts.entry(name).and_modify(|it| *it += 1).or_default(),
                ),
            )
        })
        .collect()
}

/// The names that one of a loop's finding stands for: `xs[0..4]` and `xs[(1..8).step_by(2)]` are many.
fn spelled_out(name: &str) -> Vec<String> {
    let many = || {
        let (before, rest) = name.split_once('[')?;
        let (range, after) = rest
            .split_once(']')
            .filter(|(range, _)| range.contains(".."))?;
        let mut numbers = range
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|it| it.parse::<usize>().ok());
        let indices = (numbers.next()?..numbers.next()?).step_by(numbers.next().unwrap_or(1));
        Some(indices.map(|at| format!("{before}[{at}]{after}")).collect())
    };
    many().unwrap_or_else(|| vec![plain_name(name).into()])
}

/// Where a function should be called.
pub struct Target {
    function: u32,
    /// The type of its arithmetic.
    float: FloatType,
    /// The value of each input.
    values: BTreeMap<Input, f64>,
}

/// A call that is aimed at a target.
pub struct Aimed {
    /// The call.
    pub call: Call,
    /// Whether each input of the target was given a slot.
    pub is_complete: bool,
    /// What came of the same call at numbers that all differ.
    pub probe: Outcome,
    /// The slots that have been set.
    set: Vec<usize>,
}

impl Aimed {
    /// A call that is taken as it stands, with what came of it.
    pub fn at(call: Call, probe: Outcome) -> Self {
        Self {
            call,
            is_complete: false,
            probe,
            set: Vec::new(),
        }
    }
}

impl Target {
    /// Where a finding of the subject is, given its [inputs](ofp_core::engine::inputs_of).
    pub fn of(subject: &Subject<'_>, finding: &Finding, point: &BTreeMap<NodeId, f64>) -> Self {
        let values = match &finding.replay {
            Some((trace, ..)) => {
                let inputs = inputs(&subject.record.traces[*trace]).into_iter();
                inputs
                    .filter_map(|(id, input)| Some((input, *point.get(&id)?)))
                    .collect()
            }
            None => {
                let each = finding.arguments.iter().flat_map(|it| {
                    spelled_out(&it.name)
                        .into_iter()
                        .map(|name| ((name, 0), it.value))
                });
                each.collect()
            }
        };
        Self {
            function: subject.function as u32,
            float: finding.float,
            values,
        }
    }

    /// The inputs of the function's first call within another.
    fn seen(&self, outcome: &Outcome) -> BTreeMap<Input, f64> {
        let trace = outcome
            .traces
            .iter()
            .find(|(it, _)| it.frames[0] == self.function);
        let values = trace.iter().flat_map(|(it, _)| {
            inputs(it)
                .into_iter()
                .map(|(id, input)| (input, it.samples[0].values[id as usize]))
        });
        values.collect()
    }

    /// The length of each list that its inputs lie in.
    fn lengths(&self) -> BTreeMap<&str, usize> {
        let mut lengths = BTreeMap::<_, usize>::new();
        for (name, _) in self.values.keys() {
            for (at, _) in name.match_indices('[') {
                if let Some(index) = name[at + 1..]
                    .split(']')
                    .next()
                    .and_then(|it| it.parse::<usize>().ok())
                {
                    lengths
                        .entry(&name[..at])
                        .and_modify(|it| *it = (*it).max(index + 1))
                        .or_insert(index + 1);
                }
            }
        }
        lengths
    }

    /// Gives the call's lists the lengths of the target's, and its receiver as many steps.
    fn resized(&self, caller: &Caller<'_>, mut call: Call) -> Call {
        let (lengths, drivers) = (self.lengths(), caller.drivers());
        let outermost = lengths
            .iter()
            .filter(|(name, _)| !name.contains('['))
            .map(|(_, length)| *length)
            .max();
        let mut steps = lengths.get("pushed").copied().filter(|it| *it <= STEPS);
        call.visit(drivers, &mut |name, shape, value| match (shape, value) {
            (Some(Shape::List(..)), Value::Items(items)) if !items.is_empty() => {
                // A caller or a constructor may have another name for the list.
                let length = lengths
                    .get(name)
                    .copied()
                    .or(outermost.filter(|_| !name.contains('[')));
                *items = items
                    .iter()
                    .cycle()
                    .take(length.unwrap_or(items.len()))
                    .cloned()
                    .collect();
            }
            (_, Value::Made(last))
                if name == "self"
                    && drivers[last.key].gives == Gives::Receiver
                    && let Some(count) = steps.take() =>
            {
                let step = last.clone();
                while let (Gives::Receiver, Some(Value::Made(before))) =
                    (drivers[last.key].gives, last.arguments.first())
                {
                    *last = before.clone();
                }
                for _ in 0..count {
                    let arguments = [Value::Made(last.clone())]
                        .into_iter()
                        .chain(step.arguments[1..].iter().cloned());
                    *last = Call {
                        key: step.key,
                        arguments: arguments.collect(),
                    };
                }
            }
            _ => {}
        });
        call
    }

    /// Sets the slots of a call that lead straight to the target's inputs.
    pub fn aim(&self, caller: &mut Caller<'_>, base: &Call) -> Aimed {
        let call = if caller.tells_histories {
            base.clone()
        } else {
            self.resized(caller, base.clone())
        };
        let drivers = caller.drivers();
        let slots = call.slots(drivers);
        let is_repeated = |at: usize| {
            slots.len() < 4096 && slots[..at].iter().any(|it| it.value == slots[at].value)
        };
        let apart = |(at, it): (usize, &Slot)| match (it.is_float(), is_repeated(at)) {
            (true, true) => it.value + (it.value.abs() + 0.5) * (at + 1) as f64 / 4096.0,
            _ => it.value,
        };
        let distinct = call.with(drivers, slots.iter().enumerate().map(apart));
        let (probe, distinct) = (caller.run(&distinct), distinct.slots(drivers));
        let (seen, mut set) = (self.seen(&probe), BTreeMap::new());
        let by_name: BTreeMap<_, _> = slots
            .iter()
            .enumerate()
            .rev()
            .map(|(at, it)| (it.name.as_str(), at))
            .collect();
        let mut is_complete = true;
        for (input, &value) in &self.values {
            let carries = |at: &usize| {
                seen.get(input)
                    .is_some_and(|seen| distinct[*at].holds(*seen))
            };
            let named = by_name.get(input.0.as_str()).copied();
            let mut carriers = (0..slots.len()).filter(|at| !set.contains_key(at) && carries(at));
            match named.filter(carries).or_else(|| carriers.next()).or(named) {
                Some(at) => {
                    _ = set
                        .entry(at)
                        .or_insert(slots[at].written(value, self.float))
                }
                None if seen.get(input) == Some(&value) => {}
                None => is_complete = false,
            }
        }
        // An array that is longer than the target's is filled with zeros, which add nothing.
        let lengths = self.lengths();
        let is_spare = |slot: &Slot| {
            let (list, index) = slot.name.strip_suffix(']')?.rsplit_once('[')?;
            Some(index.parse::<usize>().ok()? >= *lengths.get(list)? && list.contains('['))
        };
        let kept = |slot: &Slot| {
            if is_spare(slot) == Some(true) {
                0.0
            } else {
                slot.value
            }
        };
        let numbers = slots
            .iter()
            .enumerate()
            .map(|(at, it)| set.get(&at).copied().unwrap_or_else(|| kept(it)));
        Aimed {
            call: call.with(drivers, numbers),
            is_complete,
            probe,
            set: set.into_keys().collect(),
        }
    }

    /// Moves other slots until the inputs that are computed from them come near the target too.
    /// Gives the call with short numbers first. Empty if there was nothing to move.
    pub fn approach(&self, caller: &mut Caller<'_>, aimed: &Aimed) -> Vec<Call> {
        let (mut call, mut set, drivers) =
            (aimed.call.clone(), aimed.set.clone(), caller.drivers());
        let (count, mut moved) = (call.slots(drivers).len(), Vec::new());
        for (input, &wanted) in self.values.iter().filter(|_| self.values.len() <= SOLVED) {
            if self.seen(&caller.run(&call)).get(input) == Some(&wanted) {
                continue;
            }
            let miss = |outcome: &Outcome| Some(self.seen(outcome).get(input)? - wanted);
            let mut free = (0..count)
                .filter(|at| !set.contains(at))
                .chain(aimed.set.iter().copied())
                .take(SOLVED);
            if let Some((at, nearer)) =
                free.find_map(|at| Some((at, caller.solve(&call, at, miss)?)))
            {
                call = nearer;
                set.push(at);
                moved.push(at);
            }
        }
        let slots = call.slots(drivers);
        let with_digits = |digits: usize| {
            let short = |(at, it): (usize, &Slot)| {
                format!("{:.*e}", digits - 1, it.value)
                    .parse()
                    .ok()
                    .filter(|_| moved.contains(&at))
                    .unwrap_or(it.value)
            };
            call.with(drivers, slots.iter().enumerate().map(short))
        };
        [1, 3, 7, 11]
            .into_iter()
            .filter(|_| !moved.is_empty())
            .map(with_digits)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_items_is_spelled_out() {
        assert_eq!(spelled_out("xs[0..2].y"), ["xs[0].y", "xs[1].y"]);
        assert_eq!(spelled_out("xs[(1..6).step_by(3)]"), ["xs[1]", "xs[4]"]);
        assert_eq!(spelled_out("xs[7]"), ["xs[7]"]);
    }
}
