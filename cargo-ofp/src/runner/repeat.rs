//! Takes one step, or adds one item, as often as a program that runs for a while does.
//!
//! No trace is that long. The true value comes from a short one, and the wrong one from the compiled crate.

use std::collections::BTreeMap;

use ofp_core::engine::{self, Argument, Finding, Location, STEPS, Subject};
use ofp_core::model::served::{End, REPEATS};
use ofp_core::model::{FloatType, Kind, Op, Trace};

use super::call::{Call, Value};
use super::caller::Caller;
use super::lengthen::LENGTHS;
use super::plan::{Form, Gives, Shape};
use super::reproducer::spots;
use super::{Confirmed, Kept, Reproducer, Runner};

/// How many items a long list has: twenty seconds of audio.
const ITEMS: usize = *REPEATS.end();
/// What an argument is multiplied by, in case it is a time step: one of a millisecond, and one of audio.
const SHORTER: [f64; 2] = [1e-3, 1e-5];
/// The most arguments for which that is tried.
const MOST_ARGUMENTS: usize = 4;

/// The trace of a call that is the function's own.
fn trace_of(caller: &mut Caller<'_>, call: &Call, function: usize) -> Option<Trace> {
    let outcome = caller.run(call);
    let (trace, _) = outcome
        .traces
        .into_iter()
        .next()
        .filter(|_| outcome.end == End::Returned)?;
    (trace.frames[0] as usize == function && !trace.truncated).then_some(trace)
}

/// The same call on this receiver.
fn after(call: &Call, receiver: Value) -> Call {
    let arguments = [receiver]
        .into_iter()
        .chain(call.arguments[1..].iter().cloned());
    Call {
        key: call.key,
        arguments: arguments.collect(),
    }
}

impl Runner {
    /// A finding of the subject's that only a long run shows.
    pub fn over_time(&self, subject: &Subject<'_>, may_fold: bool) -> Option<Confirmed> {
        let is_base = |it: &&Kept| {
            let is_single = || {
                it.call
                    .slots(&self.plan.drivers)
                    .iter()
                    .any(|it| it.ty == "f32" || it.ty.is_empty())
            };
            it.is_typical
                && it.traced.contains(&(subject.function as u32))
                && !it.call.is_from_a_test(&self.plan.drivers)
                && is_single()
        };
        let base = self
            .calls
            .iter()
            .filter(is_base)
            .min_by_key(|it| it.call.tape().len())?;
        let (driver, mut callers) = (&self.plan.drivers[base.call.key], self.callers());
        let caller = &mut callers[base.program];
        let is_an_operator = matches!(&driver.form, Form::Method(name, _) | Form::Function(name) if name.ends_with("_assign"));
        let (call, finding, outputs) = match driver.gives == Gives::Receiver {
            true if !is_an_operator => self.stepped(subject, caller, &base.call),
            false if may_fold => self.summed(subject, caller, &base.call),
            _ => None,
        }?;
        let mut holders = spots(&outputs, FloatType::F32)
            .into_iter()
            .filter(|it| it.value == finding.got);
        let reproducer =
            holders.find_map(|spot| Reproducer::new(&self.plan, &call, spot, &finding, true))?;
        Some(Confirmed {
            finding,
            trace: None,
            reproducer,
            call: (base.program, call),
        })
    }

    /// A method that changes its receiver, called again and again.
    fn stepped(&self, subject: &Subject<'_>, caller: &mut Caller<'_>, base: &Call) -> Option<Run> {
        let (drivers, mut base) = (caller.drivers(), base.clone());
        base.visit(drivers, &mut |_, shape, value| {
            if let (Some(Shape::List(..)), Value::Items(items)) = (shape, value) {
                items.truncate(1);
            }
        });
        let slots = base.slots(drivers).into_iter().enumerate();
        let own = slots.filter(|(_, it)| {
            it.is_float() && !it.name.starts_with("self") && !it.name.starts_with("pushed")
        });
        let shorter = own
            .take(MOST_ARGUMENTS)
            .flat_map(|(at, it)| SHORTER.map(|by| (at, format!("{:.1e}", it.value * by))));
        let shorter =
            shorter.filter_map(|(at, value)| Some(base.with_one(drivers, at, value.parse().ok()?)));
        [base.clone()].into_iter().chain(shorter).find_map(|call| {
            let first = trace_of(caller, &call, subject.function)?;
            let second = trace_of(
                caller,
                &after(&call, Value::Made(call.clone())),
                subject.function,
            )?;
            let finding =
                engine::drift(subject, &first, &second).filter(|_| caller.server.deaths == 0)?;
            let call = after(
                &call,
                Value::Repeated(Value::Made(call.clone()).into(), STEPS - 1),
            );
            let outputs = caller.ask(&call).outputs;
            Some((call, finding, outputs))
        })
    }

    /// A function of one list of floats, with one result, on a long list of equal items. That result
    /// must stay as it is, as a mean does, or grow as a sum or a norm does.
    fn summed(&self, subject: &Subject<'_>, caller: &mut Caller<'_>, base: &Call) -> Option<Run> {
        /// No short sum of it is exact, and it is a fair sample, share or price.
        const ITEM: f32 = 0.3;
        let (drivers, item, mut lists) = (
            caller.drivers(),
            Value::Number(ITEM.into(), "f32"),
            Vec::new(),
        );
        let mut with = |list: Value| {
            let mut call = base.clone();
            lists.clear();
            call.visit(drivers, &mut |name, shape, value| {
                if let (Some(Shape::List(..)), Value::Items(items)) = (shape, &*value) {
                    lists.push(
                        matches!(items.first(), Some(Value::Number(_, "f32")))
                            .then(|| name.to_owned()),
                    );
                    *value = list.clone();
                }
            });
            lists
                .pop()?
                .filter(|_| lists.is_empty())
                .map(|name| (call, name))
        };
        let [short, long] = LENGTHS.map(|length| {
            let trace = trace_of(
                caller,
                &with(Value::Items(vec![item.clone(); length]))?.0,
                subject.function,
            )?;
            let [result] = engine::true_results(subject, &trace)?[..] else {
                return None;
            };
            Some((trace, result.truth))
        });
        let ((trace, first), (_, second)) = (short?, long?);
        let power = [0.0, 0.5, 1.0]
            .into_iter()
            .find(|it| (second / first / 10f64.powf(*it) - 1.0).abs() < 1e-6)?;
        let (call, name) = with(Value::Repeated(item.into(), ITEMS))?;
        let (outputs, float) = (caller.ask(&call).outputs, FloatType::F32);
        let ([spot], truth) = (
            &spots(&outputs, float)[..],
            second * ((ITEMS / LENGTHS[1]) as f64).powf(power),
        ) else {
            return None;
        };
        let (got, mut sums) = (spot.value, BTreeMap::<_, usize>::new());
        for node in trace
            .nodes
            .iter()
            .filter(|it| matches!(it.kind, Kind::Op(Op::Add | Op::MulAdd)))
        {
            *sums.entry(Location::of(&trace, node.place)).or_default() += 1;
        }
        let (operation, _) = sums.into_iter().max_by_key(|it| it.1)?;
        let place = trace.nodes[*trace.outputs.last()? as usize].place;
        let output = Location::of(&trace, place);
        let result = engine::TrueResult {
            got,
            truth,
            forced: float.ulp(truth),
            float,
        };
        let finding = Finding {
            arguments: vec![Argument {
                name: format!("{name}[0..{ITEMS}]"),
                value: ITEM.into(),
                condition: 1.0,
            }],
            ..Finding::of_a_run(operation, output, result)
        };
        (result.ulps() >= float.epsilon().powf(-0.5)).then_some((call, finding, outputs))
    }
}

/// A long call, what is wrong with it, and what it gave.
type Run = (Call, Finding, Vec<ofp_core::model::served::Output>);
