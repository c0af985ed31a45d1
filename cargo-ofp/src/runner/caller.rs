//! Makes calls, and rebuilds what they logged.

use std::collections::BTreeSet;

use ofp_core::model::served::{self, Answer, End, Output};
use ofp_core::model::stored::{Events, Log};
use ofp_core::model::{Trace, event};

use super::Program;
use super::call::Call;
use super::plan::Driver;
use super::server::Server;

/// How many times longer it takes to rebuild an event than to log it.
const REBUILDING: usize = 8;
/// The most events of a call that is worth following step by step.
const SHORT: usize = 4000;

/// What came of a call.
pub struct Outcome {
    /// How it ended.
    pub end: End,
    /// Its outputs.
    pub outputs: Vec<Output>,
    /// A trace with one sample for each outermost guarded call, each followed by the first few calls
    /// within it of functions that have no driver. With each, the index of the outermost.
    pub traces: Vec<(Trace, usize)>,
}

/// How many events that are dropped take as long as one that is logged and sent.
const DROPPED: usize = 4;

/// One process of a program.
pub struct Caller<'a> {
    /// The program.
    pub program: &'a Program,
    /// The functions that drivers call themselves.
    pub driven: &'a BTreeSet<u32>,
    /// Its process.
    pub server: Server<'a>,
    /// The work that the calls have taken, in events logged.
    pub work: usize,
    /// Whether the one trace of each call is its history.
    pub tells_histories: bool,
}

impl<'a> Caller<'a> {
    /// Starts nothing yet.
    pub fn new(program: &'a Program, driven: &'a BTreeSet<u32>) -> Self {
        Self {
            program,
            driven,
            server: Server::new(&program.executable.path),
            work: 0,
            tells_histories: false,
        }
    }

    /// The drivers of the plan.
    pub fn drivers(&self) -> &'a [Driver] {
        &self.program.catalogue.drivers
    }

    /// The logs of the calls within one, of functions that only their callers reach.
    fn inner_logs(&self, log: &Log) -> Vec<Log> {
        let each = if log.events.0.len() > SHORT { 1 } else { 3 };
        let (mut open, mut seen, mut inner) = (Vec::new(), Vec::new(), Vec::new());
        for (at, next) in log.events.0.iter().enumerate() {
            match next.tag & event::STEP {
                event::ENTER | event::RESUME => open.push(at),
                event::LEAVE => {
                    let Some(start) = open.pop().filter(|start| *start > 0) else {
                        continue;
                    };
                    let first = log.events.0[start];
                    let function = self
                        .program
                        .legend
                        .function(first.bits)
                        .filter(|it| !self.driven.contains(it));
                    if first.tag & event::STEP == event::ENTER
                        && function.is_some()
                        && seen.iter().filter(|it| **it == function).count() < each
                    {
                        seen.push(function);
                        inner.push(Log {
                            events: Events(log.events.0[start..=at].to_vec()),
                            ..Log::default()
                        });
                    }
                }
                _ => {}
            }
        }
        inner
    }

    /// Makes a call, and leaves its logs as they are.
    pub fn ask(&mut self, call: &Call) -> Answer {
        let tape = call.tape();
        let answer = self.server.ask(&tape);
        if answer.end == End::Stopped {
            self.work += served::fuel(&tape) as usize / DROPPED;
        }
        self.work += answer
            .logs
            .iter()
            .map(|log| log.events.0.len())
            .sum::<usize>();
        answer
    }

    /// Rebuilds the logs of an answer: all of them, or `only` those of one function.
    pub fn read(&mut self, answer: Answer, only: Option<u32>) -> Outcome {
        let (legend, mut traces) = (&self.program.legend, Vec::new());
        let is_wanted =
            |log: &&Log| only.is_none() || legend.function(log.events.0[0].bits) == only;
        for log in answer.logs.iter().filter(|_| answer.end != End::Stopped) {
            let (outermost, inner) = (traces.len(), self.inner_logs(log));
            for log in [log].into_iter().chain(&inner).filter(is_wanted) {
                self.work += REBUILDING * log.events.0.len();
                let Some(trace) = legend.trace(log) else {
                    break;
                };
                traces.push((trace, outermost));
            }
        }
        Outcome {
            end: answer.end,
            outputs: answer.outputs,
            traces,
        }
    }

    /// Makes a call, and rebuilds its logs.
    pub fn run(&mut self, call: &Call) -> Outcome {
        let answer = self.ask(call);
        if self.tells_histories {
            let traces = Vec::from_iter(self.history(call, &answer).map(|it| (it, 0)));
            return Outcome {
                end: answer.end,
                outputs: answer.outputs,
                traces,
            };
        }
        self.read(answer, None)
    }

    /// Moves the number in one slot by secant steps, towards where `miss` is zero. Gives the call
    /// that came nearest, if the slot has any effect.
    pub fn solve(
        &mut self,
        call: &Call,
        slot: usize,
        miss: impl Fn(&Outcome) -> Option<f64>,
    ) -> Option<Call> {
        /// Secant steps gain digits faster than linearly, so these reach the last one if they converge at
        /// all.
        const STEPS: usize = 10;
        let drivers = self.drivers();
        let mut at = |x: f64| {
            let answer = self.ask(&call.with_one(drivers, slot, x));
            answer
                .logs
                .iter()
                .all(|log| log.events.0.len() <= SHORT)
                .then_some(())?;
            miss(&self.read(answer, None)).filter(|it| it.is_finite())
        };
        let start = call
            .slots(drivers)
            .get(slot)
            .filter(|it| it.is_float())?
            .value;
        let (mut best, mut next) = ((start, at(start)?), start * 0.9 + 0.01);
        for _ in 0..STEPS {
            let Some(y) = at(next) else {
                next = next.midpoint(best.0);
                continue;
            };
            let (now, before) = ((next, y), best);
            best = if y.abs() <= best.1.abs() { now } else { best };
            if y == before.1 && before.0 == start {
                return None;
            }
            next = best.0 - best.1 * (now.0 - before.0) / (now.1 - before.1);
            if next == best.0 || !next.is_finite() {
                break;
            }
        }
        Some(call.with_one(drivers, slot, best.0))
    }
}
