//! Runs the code as it was against the code with its fixes, and judges what differs.

use std::collections::BTreeSet;

use fastrand::Rng;
use ofp_core::engine::{self, Allowance, Subject, TrueResult};
use ofp_core::model::served::{Answer, End, Output, Seen};
use ofp_core::model::{FloatType, Trace};

use super::Runner;
use super::call::Call;
use super::lengthen::{BASES, LENGTHS, lengthened};
use super::print::print;
use super::reproducer::words;
use super::server::Server;
use crate::compile::Executable;
use crate::number::exact;

/// The most known calls that are made again for one function. Each is also made at two other sets
/// of numbers.
const CALLS: usize = 48;
/// A result is right within this many times the error that the problem forces.
const RIGHT: f64 = 64.0;

/// What the code did before any fix, at one call.
pub struct Before {
    /// The functions that the call went through, callers first.
    pub functions: Vec<u32>,
    program: usize,
    call: Call,
    outputs: Vec<Output>,
    /// The results that were traced, with their true values.
    results: Vec<TrueResult>,
    /// Whether all of them were right, and no comparison was a near tie. Only then is it sure that
    /// a fix should change nothing else.
    is_calm: bool,
}

/// An output's numbers, and the rest of it.
fn parts(output: &Output) -> (Vec<(f64, FloatType)>, String) {
    let place = format!("{:?}{}", output.argument, output.path);
    match &output.seen {
        Seen::Float(value, is_single) => (
            vec![(
                *value,
                if *is_single {
                    FloatType::F32
                } else {
                    FloatType::F64
                },
            )],
            place,
        ),
        Seen::Text(text) => {
            let is_float =
                |word: &&str| word.parse::<f64>().is_ok() && word.parse::<i128>().is_err();
            let (floats, rest): (Vec<_>, Vec<_>) = words(text).partition(is_float);
            let is_single = |word: &str| {
                word.parse::<f32>()
                    .is_ok_and(|it| format!("{it:?}") == word)
            };
            let float = if floats.iter().all(|it| is_single(it)) {
                FloatType::F32
            } else {
                FloatType::F64
            };
            (
                floats
                    .iter()
                    .filter_map(|it| Some((it.parse().ok()?, float)))
                    .collect(),
                place + &rest.join(" "),
            )
        }
    }
}

impl Before {
    /// The true value that a changed number has left, or else `old`, if the change is harm.
    fn missed(&self, old: f64, new: f64, float: FloatType) -> Option<f64> {
        let is_it = |it: &&TrueResult| {
            it.got == old || it.float.round(old) == it.got || it.got.is_nan() && old.is_nan()
        };
        let traced: Vec<_> = self.results.iter().filter(is_it).collect();
        let allowance = Allowance {
            excess: RIGHT,
            usual: 0.0,
            is_everyday: false,
            is_finite: true,
        };
        let is_worse = |it: &&TrueResult| {
            it.truth.is_finite()
                && it.forced.is_finite()
                && it.is_harmed_by(it.float.round(new), allowance)
        };
        match traced.first() {
            _ if old == new || old.is_nan() => None,
            Some(first) => traced.iter().all(is_worse).then_some(first.truth),
            // Half of the digits are far more than rounding moves, beside the call's other numbers.
            None => {
                let size = self
                    .outputs
                    .iter()
                    .flat_map(|it| parts(it).0)
                    .map(|(it, _)| it.abs())
                    .filter(|it| it.is_finite())
                    .fold(0.0, f64::max);
                (self.is_calm
                    && (new.is_nan() || (new - old).abs() > size * float.epsilon().sqrt()))
                .then_some(old)
            }
        }
    }

    /// How the fixed code's answer is worse, if it is.
    fn harm(&self, after: &Answer) -> Option<String> {
        if after.end != End::Returned {
            return self.is_calm.then(|| "no longer returns".into());
        }
        let [old, new] =
            [&self.outputs, &after.outputs].map(|all| all.iter().map(parts).collect::<Vec<_>>());
        let form = |it: &(Vec<_>, String)| (it.0.len(), it.1.clone());
        if !old.iter().map(form).eq(new.iter().map(form)) {
            return self
                .is_calm
                .then(|| "changes in something other than a float".into());
        }
        let mut pairs = old
            .iter()
            .zip(&new)
            .flat_map(|(old, new)| old.0.iter().zip(&new.0));
        pairs.find_map(|(&(old, float), &(new, _))| {
            let right = self.missed(old, new, float)?;
            Some(format!(
                "gives {} where {} is right",
                exact(new, float),
                exact(right, float)
            ))
        })
    }
}

impl Runner {
    /// Calls that take every known arm of a function, and `more`, as the code is now.
    pub fn before(&self, subject: &Subject<'_>, more: Vec<(usize, Call)>) -> Vec<Before> {
        let (function, drivers) = (subject.function as u32, &*self.plan.drivers);
        let (mut seen, mut rng) = (BTreeSet::new(), Rng::with_seed(1));
        let mut known: Vec<_> = self
            .calls
            .iter()
            .filter(|it| it.passes.contains(&function))
            .collect();
        known.sort_by_key(|it| !it.traced.contains(&function));
        known.sort_by_cached_key(|it| {
            it.arms
                .iter()
                .filter(|arm| arm.0 == function && seen.insert(**arm))
                .count()
                == 0
        });
        let mut calls = more;
        // A loop's cure is for data unlike any of the known calls'.
        let longer = known
            .iter()
            .filter(|it| it.is_typical)
            .filter_map(|it| Some((it, lengthened(&it.call, drivers, LENGTHS[0])?)));
        for (seed, (kept, longer)) in (1..).zip(longer.take(BASES)) {
            let moved = self.moves(&kept.call, seed, CALLS / BASES).into_iter();
            calls.extend(moved.chain([longer]).map(|call| (kept.program, call)));
        }
        for kept in known.into_iter().take(CALLS) {
            calls.push((kept.program, kept.call.clone()));
            for step in [0.01, 0.3] {
                let slots = kept.call.slots(drivers).into_iter();
                let moved = slots.map(|it| {
                    format!("{:.3e}", it.value * (1.0 + step * (rng.f64() - 0.5)))
                        .parse()
                        .unwrap_or(it.value)
                });
                calls.push((kept.program, kept.call.with(drivers, moved)));
            }
        }
        let mut callers = self.callers();
        let run = |(program, call): (usize, Call)| {
            let outcome = callers[program].run(&call);
            (outcome.end == End::Returned
                && call.slots(drivers).iter().all(|it| it.value.is_finite()))
            .then_some(())?;
            let (mut functions, mut results, mut is_calm) = (Vec::new(), Vec::new(), true);
            // A caller that only prints or rounds a wrong value has no result that shows it.
            let counts = |(at, (trace, outermost)): &(usize, &(Trace, usize))| {
                at == outermost || trace.frames[0] == function
            };
            for (at, (trace, outermost)) in outcome.traces.iter().enumerate().filter(counts) {
                let traced = engine::true_results(
                    &Subject {
                        function: trace.frames[0] as usize,
                        ..*subject
                    },
                    trace,
                );
                is_calm &= traced.as_ref().is_some_and(|all| {
                    all.iter()
                        .all(|it| (it.got - it.truth).abs() <= RIGHT * it.forced)
                });
                if at == *outermost {
                    functions.extend(&trace.frames);
                    results.extend(traced.into_iter().flatten());
                }
            }
            Some(Before {
                functions,
                program,
                call,
                outputs: outcome.outputs,
                results,
                is_calm,
            })
        };
        calls.into_iter().filter_map(run).collect()
    }

    /// Makes the calls again with the executables of the fixed code, and says of each how it is
    /// worse. `None` if one of the executables is missing.
    pub fn after(
        &self,
        before: &[&Before],
        executables: &[Executable],
    ) -> Option<Vec<Option<String>>> {
        let server = |program: &super::Program| {
            Some(Server::new(
                &executables
                    .iter()
                    .find(|it| it.root == program.executable.root)?
                    .path,
            ))
        };
        let mut servers: Vec<_> = self.programs.iter().map(server).collect::<Option<_>>()?;
        let judge = |before: &&Before| {
            let server = Some(&mut servers[before.program]).filter(|it| it.deaths < 8)?;
            let harm = before.harm(&server.ask(&before.call.tape()))?;
            let printed = print(&before.call, &self.plan.drivers);
            Some(format!(
                "`{}` {harm}",
                [printed.statements, vec![printed.expression]]
                    .concat()
                    .join(" ")
            ))
        };
        Some(before.iter().map(judge).collect())
    }
}
