//! Calls a loop with far more items than its tests have, where only the compiled code can run it.

use ofp_core::engine::{self, Argument, Cause, Finding, Origin, Subject};
use ofp_core::model::served::End;

use super::Runner;
use super::call::{Call, Value};
use super::plan::{Driver, Shape};

/// How many items the lists get. A product of small numbers leaves the range of f32 within the
/// first, and that of f64 within the second; a longer trace would be cut short.
pub(super) const LENGTHS: [usize; 2] = [100, 1000];
/// How many known calls are made longer.
pub(super) const BASES: usize = 2;

/// How far a value's numbers are from 1, in all.
fn decades(value: &Value) -> f64 {
    match value {
        Value::Number(number, _) if number.is_normal() => number.abs().log10().abs(),
        Value::Number(..) | Value::Today(..) | Value::Repeated(..) => 0.0,
        Value::Items(parts) | Value::Parts(parts) => parts.iter().map(decades).sum(),
        Value::Made(call) => call.arguments.iter().map(decades).sum(),
    }
}

/// The call with each outermost list made of one item, so that it can be pasted: the one that a
/// product feels most. `None` if it has no list.
pub(super) fn lengthened(base: &Call, drivers: &[Driver], length: usize) -> Option<Call> {
    let mut call = base.clone();
    call.visit(drivers, &mut |name, shape, value| {
        if let (Some(Shape::List(..)), Value::Items(items), false) =
            (shape, value, name.contains('['))
            && let Some(item) = items
                .iter()
                .max_by(|a, b| decades(a).total_cmp(&decades(b)))
        {
            *items = vec![item.clone(); length];
        }
    });
    (call != *base).then_some(call)
}

impl Runner {
    /// A serious finding that only long lists show, to be confirmed like any other. Every sum drifts
    /// on enough items, so that is one where a value leaves the range of its type.
    pub fn lengthened(&self, subject: &Subject<'_>) -> Option<Finding> {
        let (function, drivers, mut callers) =
            (subject.function as u32, &*self.plan.drivers, self.callers());
        let bases = self
            .calls
            .iter()
            .filter(|it| it.is_typical && it.traced.contains(&function));
        let calls = bases.flat_map(|it| {
            LENGTHS.map(|length| Some((it.program, lengthened(&it.call, drivers, length)?)))
        });
        calls
            .flatten()
            .take(BASES * LENGTHS.len())
            .find_map(|(program, call)| {
                let answer = callers[program].ask(&call);
                let outcome = callers[program].read(answer, Some(function));
                let (trace, _) = outcome
                    .traces
                    .first()
                    .filter(|(it, _)| outcome.end == End::Returned && !it.truncated)?;
                let mut found = engine::judge_call(subject, trace).into_iter();
                let finding =
                    found.find(|it| matches!(it.cause, Cause::Overflow | Cause::Underflow))?;
                Some(Finding {
                    origin: Origin::Beyond,
                    replay: None,
                    arguments: abridged(&finding.arguments),
                    ..finding
                })
            })
    }
}

/// The inputs with each list of equal items given once, as `xs[0..1000]`.
fn abridged(arguments: &[Argument]) -> Vec<Argument> {
    let mut lists = Vec::<(Option<(&str, &str)>, Vec<&Argument>)>::new();
    for argument in arguments {
        let around = argument
            .name
            .split_once('[')
            .and_then(|(list, rest)| Some((list, rest.split_once(']')?.1)));
        match lists.iter_mut().find(|(other, items)| {
            around.is_some() && *other == around && items[0].value == argument.value
        }) {
            Some((_, items)) => items.push(argument),
            None => lists.push((around, vec![argument])),
        }
    }
    let whole = |(around, items): (Option<(&str, &str)>, Vec<&Argument>)| match around
        .filter(|_| items.len() > 1)
    {
        Some((list, field)) => Argument {
            name: format!("{list}[0..{}]{field}", items.len()),
            value: items[0].value,
            condition: items.iter().map(|it| it.condition).sum(),
        },
        None => items[0].clone(),
    };
    lists.into_iter().map(whole).collect()
}
