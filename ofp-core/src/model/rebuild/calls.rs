//! Follows values into and out of guarded callees and closures.

use super::builder::{Activation, Builder, Frame};
use super::graph::{Home, ThingId};
use super::history::Part;
use crate::model::flow::{Description, Dispatch, Flow, Region};
use crate::model::{Decision, Kind, Op, Place, SiteId};

impl<'a> Builder<'a> {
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

    /// Whether the call at `site`, which reached `callee`, can reach nothing else in any run or build.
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
        // What a method's name may mean elsewhere says nothing of the method that was reached.
        let is_redirected =
            callee.owner.is_empty() && program.varying.binary_search(&call.site).is_ok();
        let may_be_absent = callee
            .conditions
            .iter()
            .any(|condition| !caller.conditions.contains(condition));
        match program.flows.get(call.site as usize) {
            _ if callee.varies || is_redirected || may_be_absent || written.is_conditional => false,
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

    /// The operands of `call`, each behind a node of this kind.
    fn pass(&mut self, call: SiteId, kind: &Kind) -> Vec<ThingId> {
        let operands = self.operands(call);
        let pass = |&operand: &SiteId| {
            let thing = self.resolve(operand);
            let passed = self.graph.wrap(kind.clone(), self.place(operand), thing);
            // A method takes its receiver by reference with no sign of it.
            self.graph.things[passed].home = match *self.flow(operand) {
                Flow::Read(variable, _) if !self.owns(variable) => {
                    Some(Home::Behind(self.current, operand))
                }
                Flow::Read(..) | Flow::Field(..) | Flow::Same(_) => {
                    Some(Home::At(self.current, operand))
                }
                _ => None,
            };
            passed
        };
        operands.iter().map(pass).collect()
    }

    pub(super) fn enter(&mut self, key: u64, description: &'a Description, next: Option<SiteId>) {
        let call = next.filter(|&site| self.is_live() && self.calls(site, description));
        let arguments = if let Some(call) = call {
            self.pass(call, &Kind::Argument)
        } else if self.scopes.is_empty() {
            self.parameters(&description.function.parameters)
        } else {
            return self.scopes.push(Activation::default());
        };
        let frame = Frame::new(key, description, arguments);
        let is_judged = self.scopes.is_empty() && self.part == Part::Last;
        let call = call.map(|site| self.place(site));
        self.current = if is_judged { 0 } else { self.frames.len() };
        match self.frames.get_mut(self.current) {
            Some(first) => *first = frame,
            None => self.frames.push(frame),
        }
        self.scopes.push(Activation {
            frame: Some(self.current),
            closure: None,
            call,
            result: description.program.result,
        });
    }

    pub(super) fn resume(&mut self, key: u64, closure: SiteId, next: Option<SiteId>) {
        let mut running = self.scopes.iter().rev().filter_map(|scope| scope.frame);
        let Some(frame) = running.find(|&frame| self.frames[frame].key == key) else {
            return self.scopes.push(Activation::default());
        };
        let direct = self.is_live() && self.current == frame;
        self.current = frame;
        let call = next.filter(|&site| direct && *self.flow(site) == Flow::Call(Some(closure)));
        let passed = match call {
            Some(call) => self.pass(call, &Kind::Passed(closure)),
            None => self
                .closure_arguments(closure, next.filter(|_| direct))
                .unwrap_or_default(),
        };
        self.frame().passed.insert(closure, passed);
        let call = call.map(|site| self.place(site));
        self.scopes.push(Activation {
            frame: Some(frame),
            closure: Some(closure),
            call,
            result: None,
        });
        if let Flow::Closure(region, _) = *self.flow(closure) {
            self.region(region, 0);
        }
    }

    pub(super) fn leave(&mut self) {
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
                (Some(closure), None) => self.closure_result(closure, result),
                (None, _) => self.end_function(scope, result),
            }
        }
        if let Some(frame) = self.scopes.iter().rev().find_map(|scope| scope.frame) {
            self.current = frame;
        }
    }

    fn end_function(&mut self, scope: Activation, mut result: ThingId) {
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
            if self.part != Part::Last {
                return self.end_earlier_call(result);
            }
            // The result comes first, so that what it holds counts as used, but is listed last.
            let before = self.graph.trace.outputs.len();
            self.graph.escape(result, true);
            let results = self.graph.trace.outputs.split_off(before);
            self.graph.escape_leftovers();
            return self.graph.trace.outputs.extend(results);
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
            result = self.graph.of_this_build(call, result);
        }
        let caller = &mut self.frames[call.frame as usize];
        caller.indexed.clear();
        caller.returned = Some(result);
    }

    pub(super) fn region(&mut self, id: u32, index: usize) {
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
        if let Some(site) = region.takes_item {
            let item = match self.frame().taken.get(&site) {
                Some(&items) => self.graph.pull(items, self.place(site)),
                None => self.graph.unknown_item(),
            };
            self.frame().items.insert(site, item);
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
