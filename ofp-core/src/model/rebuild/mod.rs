//! Turns the log of one call into a trace, by following the function's data flow through it.
//!
//! Syntax says where each value should have come from, and the logged value checks it. Whatever
//! fails the check becomes an input, so a trace always replays.

mod algebra;
mod builder;
mod calls;
mod collections;
mod graph;
mod history;
mod integers;
mod iterators;
mod lanes;
mod naming;
mod operations;
mod parts;
mod places;
mod streams;
mod terms;
mod vectors;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use self::builder::Builder;
use self::graph::{Graph, Observed, Sighting, THING_LIMIT};
pub use self::history::{Part, rebuild_history};
use self::lanes::Lanes;
use super::event::{self, Event};
use super::flow::Description;
use super::stored::Log;
use super::{FloatType, Kind, Node, SiteId, Trace};

/// The most nodes that a trace holds.
pub const NODE_LIMIT: usize = 20_000;

/// One call, rebuilt.
#[derive(Clone, Debug, PartialEq)]
pub struct Rebuilt {
    /// Its trace, with no samples and no frames.
    pub trace: Trace,
    /// The key of each frame's function.
    pub frames: Vec<u64>,
    /// The value of each node in the unpatched code.
    pub values: Vec<f64>,
    /// False if a patched value reached an opaque call or changed a comparison, so that the
    /// unpatched code would have gone on differently.
    pub faithful: bool,
}

/// Rebuilds a log. `describe` gives the function with a key; `None` if the log needs an unknown one.
pub fn rebuild<'a>(
    log: &Log,
    describe: &dyn Fn(u64) -> Option<&'a Description>,
) -> Option<Rebuilt> {
    let mut builder = Builder {
        faithful: true,
        ..Builder::default()
    };
    builder.read_log(log, describe)?;
    Some(builder.into_rebuilt())
}

/// Keeps the last of the outputs that are one value, as when it is both stored and returned.
fn drop_repeated_outputs(trace: &mut Trace) {
    let mut seen = HashSet::new();
    trace.outputs.reverse();
    trace.outputs.retain(|&output| {
        let mut id = output;
        while let Node {
            kind: Kind::Unpinned,
            operands,
            ..
        } = &trace.nodes[id as usize]
        {
            id = operands[0];
        }
        seen.insert(id)
    });
    trace.outputs.reverse();
}

/// For each start of a function or closure, the site that was logged straight after its end.
fn successors(events: &[Event]) -> HashMap<usize, SiteId> {
    let (mut open, mut successors) = (Vec::new(), HashMap::new());
    for (index, event) in events.iter().enumerate() {
        match event.tag & event::STEP {
            event::ENTER | event::RESUME => open.push(index),
            event::LEAVE => {
                let next = events
                    .get(index + 1)
                    .filter(|next| next.tag & event::STEP == event::VALUE);
                if let (Some(start), Some(next)) = (open.pop(), next) {
                    successors.insert(start, next.tag >> event::ID_SHIFT);
                }
            }
            _ => {}
        }
    }
    successors
}

impl<'a> Builder<'a> {
    fn read_log(
        &mut self,
        log: &Log,
        describe: &dyn Fn(u64) -> Option<&'a Description>,
    ) -> Option<()> {
        let events = log.events.0.as_slice();
        if events.first()?.tag & event::STEP != event::ENTER {
            return None;
        }
        self.graph.trace.truncated |= log.truncated;
        let successors = successors(events);
        for (index, event) in events.iter().enumerate() {
            if self.graph.values.len() >= NODE_LIMIT || self.graph.things.len() >= THING_LIMIT {
                self.graph.trace.truncated = true;
                break;
            }
            let (id, next) = (
                event.tag >> event::ID_SHIFT,
                successors.get(&index).copied(),
            );
            match event.tag & event::STEP {
                event::ENTER => self.enter(event.bits, describe(event.bits)?, next),
                event::RESUME => self.resume(event.bits, id, next),
                event::LEAVE => self.leave(),
                _ if event.tag & (event::STEP | event::ROLE) == event::TEXT => {}
                _ if self.is_live() => {
                    self.shown = Lanes::logged(&events[index + 1..]).map(Rc::new);
                    self.step(event, id, index);
                }
                _ => {}
            }
        }
        Some(())
    }

    fn into_rebuilt(mut self) -> Rebuilt {
        if self.graph.trace.truncated {
            self.graph.escape_leftovers();
        }
        self.name_inputs();
        let Graph {
            mut trace, values, ..
        } = self.graph;
        drop_repeated_outputs(&mut trace);
        Rebuilt {
            trace,
            frames: self.frames.iter().map(|frame| frame.key).collect(),
            values,
            faithful: self.faithful,
        }
    }

    fn step(&mut self, event: &Event, id: u32, index: usize) {
        let value = f64::from_bits(event.bits);
        let number = match event.tag & event::TYPE {
            event::FLOAT if event.tag & event::SINGLE != 0 => {
                Some(Observed::of(FloatType::F32, value))
            }
            event::FLOAT => Some(Observed::of(FloatType::F64, value)),
            event::INTEGER => Some(Observed::untyped(value, true)),
            _ => None,
        };
        let seen = Sighting {
            address: event.address,
            tag: event.tag,
        };
        match (event.tag & event::STEP, number) {
            (event::REGION, _) => self.region(id, index),
            (event::VALUE, _) if (id as usize) < self.description().function.sites.len() => {
                let returned = self.frame().returned.take();
                let thing = returned.and_then(|returned| self.checked(returned, id, number));
                let shown = self.shown.clone();
                let mut thing = thing.unwrap_or_else(|| {
                    let thing = self.vector_call(id, number, shown.as_deref());
                    let thing = thing.unwrap_or_else(|| self.evaluate(id, number, event));
                    self.in_this_build(id, thing)
                });
                self.note_integer(thing, id, number);
                if let Some(shown) = shown {
                    thing = self.with_lanes(thing, &shown, id);
                }
                self.frame().latest.insert(id, thing);
            }
            (event::BIND, Some(number)) => self.observe_variable(id, number, seen),
            (event::BIND, None) => _ = self.declare(id),
            (event::ITEM, _) => _ = self.item(id, number, seen),
            (event::PATCHED, Some(number)) => {
                let thing = self.resolve(id);
                if let (Some(_), Some(float)) = (self.graph.float(thing), number.float) {
                    self.graph.node(thing, float);
                    self.graph.things[thing].number = Some(number);
                    self.frame().latest.insert(id, thing);
                }
            }
            _ => {}
        }
    }
}
