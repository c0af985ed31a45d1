//! One trace for a call and those that made its receiver, so that what a constructor or an earlier
//! `push` has rounded counts as an error and not as an input.

use super::Rebuilt;
use super::builder::{Builder, Frame};
use super::graph::{Key, ThingId};
use crate::model::event::Event;
use crate::model::flow::Description;
use crate::model::stored::Log;
use crate::model::{Kind, Op, Trace};

/// What one call is to a history.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Part {
    /// It made the receiver, and gave it in an `Option` or a `Result` if this is true.
    Constructor(bool),
    /// It changed the receiver, after this many others.
    Step(usize),
    /// It is the call that is judged.
    #[default]
    Last,
}

impl Builder<'_> {
    /// What an outermost call is given, named as the numbers of a whole call are.
    pub(super) fn parameters(&mut self, names: &[String]) -> Vec<ThingId> {
        let parameter = |(at, name): (usize, &String)| {
            if let (Some(receiver), "self") = (self.receiver, name.as_str()) {
                return receiver;
            }
            let thing = self.graph.fresh();
            if name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                self.graph.things[thing].is_parameter = true;
                self.graph.things[thing].name = match (self.part, at, names.len()) {
                    (Part::Constructor(_), ..) => format!("self.{name}"),
                    (Part::Step(step), 1, 2) => format!("pushed[{step}]"),
                    (Part::Step(step), 1.., _) => format!("pushed[{step}].{}", at - 1),
                    _ => name.clone(),
                };
            }
            self.receiver = self.receiver.or((name == "self").then_some(thing));
            thing
        };
        names.iter().enumerate().map(parameter).collect()
    }

    /// Ends a call before the last. All that remains of it is what it left in the receiver.
    pub(super) fn end_earlier_call(&mut self, result: ThingId) {
        self.receiver = match self.part {
            Part::Constructor(true) => Some(self.graph.part(result, &Key::of("0"))),
            Part::Constructor(false) => Some(result),
            _ => self.receiver,
        };
        self.graph.stores.clear();
        self.graph.trace.outputs.clear();
    }
}

/// Whether the last call computes with what the nodes before `end` rounded. Of a constructor
/// alone, only a power counts: its other errors show in its own results.
fn builds_on(trace: &Trace, end: usize, has_steps: bool) -> bool {
    let (mut inherits, mut is_computed) = (Vec::<bool>::new(), Vec::<bool>::new());
    for (id, node) in trace.nodes.iter().enumerate() {
        let any = |marks: &[bool]| node.operands.iter().any(|&it| marks[it as usize]);
        let is_op = matches!(node.kind, Kind::Op(_));
        let is_power = matches!(
            node.kind,
            Kind::Op(Op::Powf | Op::Powi | Op::Exp | Op::Exp2)
        );
        is_computed.push(any(&is_computed) || id >= end && is_op && any(&inherits));
        inherits.push(any(&inherits) || id < end && (is_power || is_op && has_steps));
    }
    trace.outputs.iter().any(|&it| is_computed[it as usize])
}

/// Rebuilds the logs of some calls on one receiver as a trace of the last. `None` if that owes
/// nothing to the arithmetic of the others.
pub fn rebuild_history<'a>(
    calls: &[(Part, Log)],
    describe: &dyn Fn(u64) -> Option<&'a Description>,
) -> Option<Rebuilt> {
    let (_, last) = calls.last()?;
    let &Event { bits: key, .. } = last.events.0.first()?;
    let mut builder = Builder {
        faithful: true,
        ..Builder::default()
    };
    // The function that is judged has the first frame.
    builder
        .frames
        .push(Frame::new(key, describe(key)?, Vec::new()));
    let mut end = 0;
    for (part, log) in calls {
        (builder.part, end) = (*part, builder.graph.values.len());
        builder.read_log(log, describe)?;
    }
    let mut rebuilt = builder.into_rebuilt();
    let (trace, has_steps) = (
        &mut rebuilt.trace,
        calls.iter().any(|it| matches!(it.0, Part::Step(_))),
    );
    // Counts, and the zeros that sums start from, are not the caller's to choose.
    for (node, &value) in trace
        .nodes
        .iter_mut()
        .zip(&rebuilt.values)
        .filter(|_| has_steps)
    {
        if matches!(&node.kind, Kind::Input { name, integer } if *integer && !name.starts_with("pushed[") || value == 0.0 && name.starts_with("self"))
        {
            node.kind = Kind::Literal;
        }
    }
    (trace.is_history, trace.lengths, trace.elements) = (true, Vec::new(), Vec::new());
    (!trace.truncated && builds_on(trace, end, has_steps)).then_some(rebuilt)
}
