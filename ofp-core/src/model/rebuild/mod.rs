//! Turns the log of one call into a trace, by following the function's data flow through it.
//!
//! Syntax says where each value should have come from, and the logged value checks it. Whatever
//! fails the check becomes an input, so a trace always replays.

mod graph;
mod operations;
mod places;

use std::collections::{HashMap, HashSet};

use self::graph::{Graph, Number, ThingId};
use super::event::{self, Event};
use super::flow::{Description, Dispatch, Flow, Region};
use super::stored::Log;
use super::{Decision, FloatType, Kind, Op, Place, SiteId, Trace};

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
    let events = log.events.0.as_slice();
    if events.first()?.tag & event::STEP != event::ENTER {
        return None;
    }
    let mut builder = Builder {
        faithful: true,
        ..Builder::default()
    };
    builder.graph.trace.truncated = log.truncated;
    let successors = successors(events);
    for (index, event) in events.iter().enumerate() {
        if builder.graph.values.len() >= NODE_LIMIT {
            builder.graph.trace.truncated = true;
            break;
        }
        let (id, next) = (
            event.tag >> event::ID_SHIFT,
            successors.get(&index).copied(),
        );
        match event.tag & event::STEP {
            event::ENTER => builder.enter(event.bits, describe(event.bits)?, next),
            event::RESUME => builder.resume(event.bits, id, next),
            event::LEAVE => builder.leave(),
            _ if builder
                .scopes
                .last()
                .is_some_and(|scope| scope.frame.is_some()) =>
            {
                builder.step(event, id, index)
            }
            _ => {}
        }
    }
    let Graph {
        mut trace, values, ..
    } = builder.graph;
    let mut seen = HashSet::new();
    trace.outputs.retain(|node| seen.insert(*node));
    let frames = builder.frames.iter().map(|frame| frame.key).collect();
    Some(Rebuilt {
        trace,
        frames,
        values,
        faithful: builder.faithful,
    })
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

/// One call of a guarded function.
struct Frame<'a> {
    key: u64,
    description: &'a Description,
    arguments: Vec<ThingId>,
    /// The last logged value of each site.
    latest: HashMap<SiteId, ThingId>,
    variables: HashMap<u32, ThingId>,
    /// When each region last began.
    began: HashMap<u32, usize>,
    /// The join that stands for a thing in each version of a place.
    joins: HashMap<(ThingId, u32), ThingId>,
    /// What the call being made passes to each local closure.
    passed: HashMap<SiteId, Vec<ThingId>>,
    /// The running total of each `sum` or `product`.
    totals: HashMap<SiteId, ThingId>,
    /// The comparisons that turned out not to be of floats.
    untested: HashSet<SiteId>,
    /// The result of the callee that has just ended, if its call is the next event.
    returned: Option<ThingId>,
    /// Whether the function has a loop or a closure, so that its code can run any number of times.
    repeats: bool,
    /// The element that each index expression gave, by its text and address, since the last write.
    indexed: HashMap<(String, u32), ThingId>,
}

/// A running function or closure.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// `None` if its events are no part of the trace, as when unguarded code called it.
    frame: Option<usize>,
    closure: Option<SiteId>,
    /// The call that gets its result.
    call: Option<Place>,
    result: Option<SiteId>,
}

#[derive(Default)]
struct Builder<'a> {
    graph: Graph,
    frames: Vec<Frame<'a>>,
    scopes: Vec<Scope>,
    /// The frame that events belong to.
    current: usize,
    /// How deep `resolve` is.
    depth: usize,
    faithful: bool,
}

impl<'a> Builder<'a> {
    fn frame(&mut self) -> &mut Frame<'a> {
        &mut self.frames[self.current]
    }

    fn description(&self) -> &'a Description {
        self.frames[self.current].description
    }

    fn flow(&self, site: SiteId) -> &'a Flow {
        self.description()
            .program
            .flows
            .get(site as usize)
            .unwrap_or(&Flow::Unknown)
    }

    fn place(&self, site: SiteId) -> Place {
        Place {
            frame: self.current as u32,
            site,
        }
    }

    fn operands(&self, site: SiteId) -> &'a [SiteId] {
        self.description()
            .function
            .sites
            .get(site as usize)
            .map_or(&[], |site| &site.operands)
    }

    fn is_live(&self) -> bool {
        self.scopes
            .last()
            .is_some_and(|scope| scope.frame.is_some())
    }

    /// Whether `site` is a direct call of `callee`.
    fn calls(&self, site: SiteId, callee: &Description) -> bool {
        let Some(written) = self.description().function.sites.get(site as usize) else {
            return false;
        };
        let name = match *self.flow(site) {
            Flow::Op(op) if !op.is_method() => trait_method(op).into(),
            Flow::Update(op) => format!("{}_assign", trait_method(op)),
            _ => written.callee.clone(),
        };
        let name = name
            .split("::")
            .filter(|part| !part.contains(['<', '>']))
            .last();
        name == Some(&callee.function.path)
            && written.operands.len() == callee.function.parameters.len()
    }

    /// Whether the call at `site`, which reached `callee`, can reach nothing else.
    fn always_calls(&self, call: Place, callee: &Dispatch) -> bool {
        let Description {
            function,
            program,
            dispatch: caller,
            ..
        } = self.frames[call.frame as usize].description;
        let Some(written) = function.sites.get(call.site as usize) else {
            return false;
        };
        let receiver = written
            .operands
            .first()
            .and_then(|&first| function.sites.get(first as usize));
        let is_on_self = receiver.is_some_and(|receiver| receiver.text == "self");
        match program.flows.get(call.site as usize) {
            Some(Flow::Indirect | Flow::Call(Some(_))) if !written.callee.contains("::") => false,
            _ if !callee.is_of_trait => true,
            Some(Flow::Op(_) | Flow::Update(_)) if written.callee.is_empty() => {
                !caller.has_generic_self && !caller.has_type_parameters
            }
            _ => {
                is_on_self
                    && (!caller.has_generic_self
                        || !caller.owner.is_empty() && caller.owner == callee.owner)
            }
        }
    }

    /// The kind of node for a value that branches chose. Their tests say nothing of how often a
    /// loop or a closure ran.
    fn chosen(&self) -> Kind {
        if self.frames[self.current].repeats {
            Kind::Unpinned
        } else {
            Kind::Join
        }
    }

    /// The operands of `call`, each behind a node of this kind.
    fn pass(&mut self, call: SiteId, kind: &Kind) -> Vec<ThingId> {
        let operands = self.operands(call);
        let pass = |&operand: &SiteId| {
            let thing = self.resolve(operand);
            self.graph.wrap(kind.clone(), self.place(operand), thing)
        };
        operands.iter().map(pass).collect()
    }

    fn enter(&mut self, key: u64, description: &'a Description, next: Option<SiteId>) {
        let call = next.filter(|&site| self.is_live() && self.calls(site, description));
        let arguments = if let Some(call) = call {
            self.pass(call, &Kind::Argument)
        } else if self.frames.is_empty() {
            let parameter = |name: &String| {
                let thing = self.graph.fresh();
                if name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                    self.graph.things[thing].name = name.clone();
                }
                thing
            };
            description
                .function
                .parameters
                .iter()
                .map(parameter)
                .collect()
        } else {
            return self.scopes.push(Scope::default());
        };
        self.scopes.push(Scope {
            frame: Some(self.frames.len()),
            closure: None,
            call: call.map(|site| self.place(site)),
            result: description.program.result,
        });
        self.current = self.frames.len();
        self.frames.push(Frame {
            key,
            description,
            arguments,
            latest: HashMap::new(),
            variables: HashMap::new(),
            began: HashMap::new(),
            joins: HashMap::new(),
            passed: HashMap::new(),
            totals: HashMap::new(),
            untested: HashSet::new(),
            returned: None,
            repeats: description
                .function
                .branches
                .iter()
                .any(|branch| branch.is_loop)
                || description
                    .program
                    .flows
                    .iter()
                    .any(|flow| matches!(flow, Flow::Closure(..))),
            indexed: HashMap::new(),
        });
    }

    fn resume(&mut self, key: u64, closure: SiteId, next: Option<SiteId>) {
        let mut running = self.scopes.iter().rev().filter_map(|scope| scope.frame);
        let Some(frame) = running.find(|&frame| self.frames[frame].key == key) else {
            return self.scopes.push(Scope::default());
        };
        let direct = self.is_live() && self.current == frame;
        self.current = frame;
        let call = next.filter(|&site| direct && *self.flow(site) == Flow::Call(Some(closure)));
        let passed = call
            .map(|call| self.pass(call, &Kind::Passed(closure)))
            .unwrap_or_default();
        self.frame().passed.insert(closure, passed);
        let call = call.map(|site| self.place(site));
        self.scopes.push(Scope {
            frame: Some(frame),
            closure: Some(closure),
            call,
            result: None,
        });
        if let Flow::Closure(region, _) = *self.flow(closure) {
            self.region(region, 0);
        }
    }

    fn leave(&mut self) {
        let Some(scope) = self.scopes.pop() else {
            return;
        };
        if scope.frame.is_some() {
            let result = match scope.result {
                Some(site) => self.resolve(site),
                None => self.graph.fresh(),
            };
            match (scope.closure, scope.call) {
                (Some(closure), Some(call)) => {
                    self.frame().returned =
                        Some(self.graph.wrap(Kind::Yielded(closure), call, result))
                }
                (Some(closure), None) if matches!(self.flow(closure), Flow::Closure(_, true)) => {
                    let joined = self.graph.wrap(
                        Kind::Unpinned,
                        self.place(scope.result.unwrap_or(closure)),
                        result,
                    );
                    self.frame().latest.insert(closure, joined);
                }
                (Some(_), None) => self.graph.escape(result, false),
                (None, _) => self.end_function(scope, result),
            }
        }
        if let Some(frame) = self.scopes.iter().rev().find_map(|scope| scope.frame) {
            self.current = frame;
        }
    }

    fn end_function(&mut self, scope: Scope, mut result: ThingId) {
        let program = &self.description().program;
        for &site in &program.escaping_sites {
            let thing = self.resolve(site);
            self.graph.escape(thing, false);
        }
        let began = &self.frames[self.current].began;
        let unseen = program
            .moved
            .iter()
            .filter(|moved| !began.contains_key(&moved.0));
        let unseen: Vec<u32> = unseen.map(|moved| moved.1).collect();
        for &variable in program.escaping_variables.iter().chain(&unseen) {
            let thing = self.variable(variable);
            self.graph.escape(thing, false);
        }
        let Some(call) = scope.call else {
            return self.graph.escape(result, true);
        };
        let returns_early = |region: &Region| region.result.is_some();
        if let Some(site) = scope
            .result
            .filter(|_| program.regions.iter().any(returns_early))
        {
            result = self.graph.wrap(self.chosen(), self.place(site), result);
        }
        let frame = self.current as u32;
        result = self.graph.wrap(Kind::Return { frame }, call, result);
        if !self.always_calls(call, &self.description().dispatch) {
            result = self.graph.wrap(Kind::Unpinned, call, result);
        }
        let caller = &mut self.frames[call.frame as usize];
        caller.indexed.clear();
        caller.returned = Some(result);
    }

    fn step(&mut self, event: &Event, id: u32, index: usize) {
        let value = f64::from_bits(event.bits);
        let number = match event.tag & event::TYPE {
            event::FLOAT if event.tag & event::SINGLE != 0 => {
                Some(Number::of(FloatType::F32, value))
            }
            event::FLOAT => Some(Number::of(FloatType::F64, value)),
            event::INTEGER => Some(Number::untyped(value, true)),
            _ => None,
        };
        match (event.tag & event::STEP, number) {
            (event::REGION, _) => self.region(id, index),
            (event::VALUE, _) if (id as usize) < self.description().function.sites.len() => {
                let thing = self.evaluate(id, number, event);
                self.frame().latest.insert(id, thing);
            }
            (event::BIND, Some(number)) => _ = self.observe_variable(id, number, event.address),
            (event::ITEM, _) => self.item(id, number, event.address),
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

    fn region(&mut self, id: u32, index: usize) {
        let description = self.description();
        let Some(region) = description.program.regions.get(id as usize) else {
            return;
        };
        let (first, end) = region.variables;
        let frame = self.frame();
        frame.began.insert(id, index);
        frame
            .variables
            .retain(|variable, _| !(first..end).contains(variable));
        let tested = |sites: &Vec<SiteId>| !sites.iter().any(|site| frame.untested.contains(site));
        let explained = region.comparisons.as_ref().is_some_and(tested);
        if let Some((branch, arm)) = region.decision {
            let (frame, position) = (self.current as u32, self.graph.values.len() as u32);
            self.graph.trace.decisions.push(Decision {
                frame,
                branch,
                arm,
                explained,
                position,
            });
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.result = region.result.or(scope.result);
        }
    }
}

/// The method of the trait in `core::ops`.
fn trait_method(op: Op) -> &'static str {
    match op {
        Op::Add => "add",
        Op::Sub => "sub",
        Op::Mul => "mul",
        Op::Div => "div",
        Op::Rem => "rem",
        _ => "neg",
    }
}
