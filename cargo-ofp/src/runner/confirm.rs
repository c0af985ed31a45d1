//! Has the compiled crate show a finding, through an entry that its users have.

use std::collections::{BTreeMap, BTreeSet};

use ofp_core::engine::{self, Basis, Cause, Finding, Location, Subject, TrueResult};
use ofp_core::model::served::End;
use ofp_core::model::{FloatType, Kind, NodeId, Sample, Trace};

use super::aim::{Aimed, Target};
use super::call::{Call, Value};
use super::caller::{Caller, Outcome};
use super::explore::arms;
use super::reproducer::{Reproducer, Spot, spots};
use super::{Kept, Runner};

/// How many known calls are aimed at one finding, whatever work that takes.
const BASES: usize = 8;
/// Other entries may hand out what these only use, so they are tried too, within this much work.
const WORK: usize = 400_000;
/// How many of them are then moved at random, and how often each.
const SHAKEN: (usize, usize) = (3, 64);

/// How many other ways to make a call's arguments are drawn.
const REDRAWN: usize = 200;
/// With more steps than this, they are the data, and none is left out.
const STEPS: usize = 12;

/// A finding that was seen to come out of the compiled crate.
pub struct Confirmed {
    /// The finding, at the inputs that the function really had.
    pub finding: Finding,
    /// The trace of that call, if it is not the proposed one. The finding replays it as the next
    /// of the record's.
    pub trace: Option<Trace>,
    /// The call.
    pub reproducer: Reproducer,
    /// The same as data, with the index of its program.
    pub call: (usize, Call),
}

fn is_same(a: f64, b: f64) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

/// The values of a trace's outputs that were computed where a finding's was.
fn outputs_like<'a>(trace: &'a Trace, finding: &'a Finding) -> impl Iterator<Item = f64> {
    let is_there = |mut id: u32| loop {
        let node = &trace.nodes[id as usize];
        if Location::of(trace, node.place) == finding.output {
            return true;
        }
        match node.operands[..] {
            [only] if !matches!(node.kind, Kind::Op(_) | Kind::Call { .. }) => id = only,
            _ => return false,
        }
    };
    trace
        .outputs
        .iter()
        .filter(move |id| is_there(**id))
        .map(|id| trace.samples[0].values[*id as usize])
}

/// Whether a call has the inputs of a finding.
pub fn has_arguments(trace: &Trace, finding: &Finding) -> bool {
    finding.arguments.iter().all(|argument| {
        let mut nodes = trace.nodes.iter().zip(&trace.samples[0].values);
        nodes.any(|(node, value)| {
            *value == argument.value
                && matches!(&node.kind, Kind::Input { name, .. } if *name == argument.name)
        })
    })
}

/// One known call, aimed at a finding.
struct Attempt<'a> {
    runner: &'a Runner,
    subject: &'a Subject<'a>,
    proposed: &'a Finding,
    program: usize,
    base: &'a Call,
    aimed: Aimed,
}

impl Attempt<'_> {
    /// Whether a call is the proposed one, with the proposed result.
    fn is_proposed(&self, trace: &Trace, call: &Call) -> bool {
        if self.proposed.replay.is_none() {
            return self.aimed.is_complete && *call == self.aimed.call;
        }
        has_arguments(trace, self.proposed)
            && outputs_like(trace, self.proposed).any(|it| is_same(it, self.proposed.got))
    }

    /// The serious findings of one real call that have the proposed cause.
    fn judged(&self, trace: &Trace) -> Vec<Finding> {
        let subject = Subject {
            function: trace.frames[0] as usize,
            ..*self.subject
        };
        let mut found = engine::judge_call(&subject, trace);
        found
            .retain(|it| it.operation == self.proposed.operation || self.proposed.replay.is_none());
        found
    }

    /// The proposed finding, at the very call that was proposed. One that comes of no trace, as a
    /// loop's does, is judged again from the call's own, if that is whole and follows the value. If
    /// not, as for a very long call, the result alone has to bear it out.
    fn upheld(&self, trace: &Trace) -> Option<Finding> {
        let proposed = self.proposed.clone();
        let is_followed = |it: &TrueResult| {
            is_same(it.got, proposed.got)
                && (it.truth - proposed.truth).abs() <= it.float.ulp(it.truth)
        };
        if proposed.replay.is_some()
            || !engine::true_results(self.subject, trace)
                .is_some_and(|all| all.iter().any(is_followed))
        {
            return Some(proposed);
        }
        let mut trace = trace.clone();
        trace.close_rings();
        // How plausible its data are has been weighed already, by the move that made them.
        trace.samples[0].probed = false;
        let judged = engine::judge_call(self.subject, &trace);
        let blames = |it: &&Finding| {
            is_same(it.got, proposed.got)
                && it.cause == proposed.cause
                && it.cause != Cause::Accumulation
        };
        let Finding {
            operation,
            operation_condition,
            ..
        } = *judged.iter().find(blames).unwrap_or(&proposed);
        (!judged.is_empty()).then_some(Finding {
            operation,
            operation_condition,
            ..proposed
        })
    }

    /// The reproducer for an output of the call that holds the wrong value of `shown`.
    fn reproducer(
        &self,
        call: &Call,
        (outcome, trace): (&Outcome, &Trace),
        shown: &Finding,
        is_direct: bool,
    ) -> Option<Reproducer> {
        let mut holders = spots(&outcome.outputs, shown.float);
        holders.retain(|it| is_same(it.value, shown.got));
        // Several may hold a zero or a NaN. At other numbers, only the right one follows the operation.
        let probe = &self.aimed.probe;
        let elsewhere: Vec<_> = probe
            .traces
            .iter()
            .flat_map(|(trace, _)| outputs_like(trace, shown))
            .collect();
        let mut followers = spots(&probe.outputs, shown.float);
        followers.retain(|it| elsewhere.contains(&it.value));
        let follows = |it: &Spot<'_>| {
            followers
                .iter()
                .any(|other| (&other.output.path, other.position) == (&it.output.path, it.position))
        };
        holders.sort_by_key(|it| !follows(it));
        // The items of a list come of one operation, in the order of the trace's outputs.
        let alike = Some(holders.iter().filter(|it| follows(it)).count())
            .filter(|it| *it > 0)
            .unwrap_or(holders.len());
        if alike > 1 {
            let subject = Subject {
                function: trace.frames[0] as usize,
                ..*self.subject
            };
            let mut results = engine::true_results(&subject, trace).unwrap_or_default();
            results.retain(|it| is_same(it.got, shown.got));
            let miss = |at: &usize| {
                (results[*at].truth - shown.truth)
                    .abs()
                    .min(f64::MAX)
                    .to_bits()
            };
            let rank = (0..results.len())
                .min_by_key(miss)
                .filter(|_| results.len() <= alike);
            holders.swap(0, rank.unwrap_or(0));
        }
        holders
            .into_iter()
            .find_map(|spot| Reproducer::new(&self.runner.plan, call, spot, shown, is_direct))
    }

    /// What a call shows, without the steps that its wrong value does not need.
    fn run(&self, caller: &mut Caller<'_>, call: &Call) -> Option<Confirmed> {
        let mut confirmed = self.shown(caller, call)?;
        let (drivers, mut steps) = (caller.drivers(), 0);
        confirmed.call.1.visit(drivers, &mut |_, _, value| {
            steps += usize::from(matches!(value, Value::Made(it) if it.steps(drivers) > 0));
        });
        if steps > STEPS {
            return Some(confirmed);
        }
        loop {
            let shorter = confirmed.call.1.without_a_step(drivers);
            let is_as_wrong = |it: &Confirmed| {
                is_same(it.finding.got, confirmed.finding.got)
                    && it.finding.truth == confirmed.finding.truth
            };
            let mut tries = shorter.iter();
            match tries.find_map(|it| self.shown(caller, it).filter(is_as_wrong)) {
                Some(plainer) => confirmed = plainer,
                None => return Some(confirmed),
            }
        }
    }

    /// Tries calls at which the computed inputs come near the target too.
    fn approach(&self, caller: &mut Caller<'_>, target: &Target) -> Option<Confirmed> {
        let calls = target.approach(caller, &self.aimed);
        calls.iter().find_map(|call| self.run(caller, call))
    }

    /// Tries other ways to make the call's arguments, for one that takes the inputs as they are.
    fn redraw(&self, caller: &mut Caller<'_>, target: &Target) -> Option<Confirmed> {
        let mut rng = fastrand::Rng::with_seed(1);
        caller.work = 0;
        (0..REDRAWN).find_map(|_| {
            (caller.work < WORK && caller.server.deaths == 0).then_some(())?;
            let drawn = caller.program.catalogue.draw(self.base.key, &mut rng)?;
            let aimed = target.aim(
                caller,
                &drawn.with(caller.drivers(), std::iter::repeat(0.5)),
            );
            let attempt = aimed.is_complete.then_some(Attempt { aimed, ..*self })?;
            attempt.run(caller, &attempt.aimed.call)
        })
    }

    /// Tries moves of the known call: the proposed input may be refused or out of reach, and the
    /// fault lie elsewhere too.
    fn shake(&self, caller: &mut Caller<'_>, seed: u64) -> Option<Confirmed> {
        caller.work = 0;
        // Steps take a receiver away from its constructor's numbers, which moves make equal to others.
        let fewer = |it: &Call| it.without_a_step(caller.drivers()).pop();
        let bare = std::iter::successors(fewer(self.base), fewer)
            .take(STEPS)
            .last();
        let mut calls = self.runner.moves(self.base, seed, SHAKEN.1);
        if let Some(bare) = bare.filter(|_| !caller.tells_histories) {
            let pairs = self
                .runner
                .moves(&bare, seed, SHAKEN.1)
                .into_iter()
                .zip(calls);
            calls = pairs.flat_map(<[Call; 2]>::from).collect();
        }
        calls.iter().find_map(|call| {
            (caller.work < WORK / 8 && caller.server.deaths == 0).then(|| self.run(caller, call))?
        })
    }

    /// The finding that a call shows as it stands.
    fn shown(&self, caller: &mut Caller<'_>, call: &Call) -> Option<Confirmed> {
        let outcome = caller.run(call);
        let is_writable = call
            .slots(caller.drivers())
            .iter()
            .all(|it| it.value.is_finite());
        (outcome.end == End::Returned && is_writable).then_some(())?;
        let mut own = outcome
            .traces
            .iter()
            .filter(|(it, _)| it.frames[0] as usize == self.subject.function);
        own.find_map(|(trace, outermost)| {
            let (outermost, is_proposed) =
                (&outcome.traces[*outermost].0, self.is_proposed(trace, call));
            let findings = if is_proposed {
                Vec::from_iter(self.upheld(trace))
            } else {
                self.judged(trace)
            };
            let above = if std::ptr::eq(trace, outermost) || findings.is_empty() {
                Vec::new()
            } else {
                self.judged(outermost)
            };
            findings.into_iter().find_map(|finding| {
                let mut through_a_caller = above.iter().filter_map(|it| {
                    self.reproducer(call, (&outcome, outermost), it, it.truth == finding.truth)
                });
                // A zero may come out of a caller for any reason.
                let is_telling =
                    std::ptr::eq(trace, outermost) || finding.got != 0.0 || outermost.truncated;
                let reproducer = through_a_caller.next().or_else(|| {
                    self.reproducer(call, (&outcome, trace), &finding, true)
                        .filter(|_| is_telling)
                })?;
                Some(Confirmed {
                    finding: Finding {
                        origin: if is_proposed {
                            finding.origin
                        } else {
                            self.proposed.origin.max(finding.origin)
                        },
                        ..finding
                    },
                    trace: (!is_proposed).then(|| trace.clone()),
                    reproducer,
                    call: (self.program, call.clone()),
                })
            })
        })
    }
}

impl Runner {
    /// The known calls that reach a function, those most like a finding's first.
    fn bases(&self, subject: &Subject<'_>, finding: &Finding) -> Vec<&Kept> {
        let wanted = finding
            .replay
            .as_ref()
            .map(|(trace, ..)| &subject.record.traces[*trace]);
        let wanted: BTreeSet<_> = wanted.into_iter().flat_map(arms).collect();
        let is_fed = finding
            .arguments
            .iter()
            .any(|it| it.name.starts_with("pushed["));
        let mut bases: Vec<_> = self
            .calls
            .iter()
            .filter(|it| it.traced.contains(&(subject.function as u32)))
            .collect();
        bases.sort_by_cached_key(|it| {
            let slots = it.call.slots(&self.plan.drivers);
            let is_alike = self.in_f32.contains(&it.call.key) == (finding.float == FloatType::F32);
            let has_type = slots
                .iter()
                .any(|it| it.ty == finding.float.name() || it.ty.is_empty() && is_alike);
            let has_steps = slots.iter().any(|it| it.name.starts_with("pushed["));
            (
                !has_type,
                has_steps != is_fed,
                wanted.difference(&it.arms).count(),
                it.call.is_from_a_test(&self.plan.drivers),
                !it.is_typical,
                slots.len(),
            )
        });
        // Another way to make the arguments is a better second try than other numbers.
        let mut ways = Vec::new();
        let mut repeats = |it: &Kept| {
            let way = it.call.with(&self.plan.drivers, std::iter::repeat(0.0));
            let repeats = ways.iter().filter(|other| **other == way).count();
            ways.push(way);
            repeats
        };
        let mut bases: Vec<_> = bases.into_iter().map(|it| (repeats(it), it)).collect();
        bases.sort_by_key(|(repeats, _)| *repeats > 1);
        let kept = bases
            .into_iter()
            .enumerate()
            .filter(|(at, (repeats, _))| *at < BASES || *repeats == 0);
        kept.map(|(_, (_, it))| it).collect()
    }

    /// The program and the moved call that a finding was seen at, if it was.
    fn origin(
        &self,
        subject: &Subject<'_>,
        finding: &Finding,
        point: &BTreeMap<NodeId, f64>,
    ) -> Option<&(usize, Call)> {
        let path = &subject.record.traces[finding.replay.as_ref()?.0];
        let is_it = |it: &&Sample| {
            it.is_moved
                && point
                    .iter()
                    .all(|(id, value)| it.values[*id as usize] == *value)
        };
        self.moved
            .get(&Kept::hash(path, path.samples.iter().find(is_it)?))
    }

    /// The same fault in the subject by itself, at what a caller passed it when it showed that.
    pub fn passed_down(&self, subject: &Subject<'_>, above: &Confirmed) -> Option<Confirmed> {
        let ((program, base), mut callers) = (&above.call, self.callers());
        let caller = &mut callers[*program];
        let attempt = Attempt {
            runner: self,
            subject,
            proposed: &above.finding,
            program: *program,
            base,
            aimed: Aimed::at(base.clone(), caller.run(base)),
        };
        attempt.shown(caller, base).filter(|it| it.trace.is_some())
    }

    /// Some calls whose numbers are a finding's inputs, as far as they can be.
    pub(super) fn aimed_at(&self, subject: &Subject<'_>, finding: &Finding) -> Vec<(usize, Call)> {
        let point = engine::inputs_of(subject, finding);
        let (target, mut callers) = (Target::of(subject, finding, &point), self.callers());
        let bases = self.bases(subject, finding).into_iter().take(BASES / 2);
        bases
            .map(|it| {
                (
                    it.program,
                    target.aim(&mut callers[it.program], &it.call).call,
                )
            })
            .collect()
    }

    /// Looks for a call that shows a finding of the subject, or the same fault near it.
    pub fn confirm(&self, subject: &Subject<'_>, proposed: &Finding) -> Option<Confirmed> {
        let point = engine::inputs_of(subject, proposed);
        let (target, mut callers) = (Target::of(subject, proposed, &point), self.callers());
        let origin = self.origin(subject, proposed, &point);
        let mut bases = Vec::from_iter(
            self.bases(subject, proposed)
                .into_iter()
                .map(|it| (it.program, &it.call)),
        );
        if matches!(proposed.basis, Basis::Comparison | Basis::Whole) {
            let known = Vec::from_iter(bases.iter().map(|it| it.1));
            return bases.iter().take(BASES / 2).find_map(|&(program, base)| {
                let caller = &mut callers[program];
                let call = (caller.work < WORK).then(|| target.aim(caller, base).call)?;
                self.decided(subject, proposed, (program, caller), &call, &known)
            });
        }
        if let Some((program, call)) = proposed
            .replay
            .as_ref()
            .and_then(|it| self.histories.get(&it.0))
        {
            (bases, callers[*program].tells_histories) = (vec![(*program, call)], true);
        }
        let mut attempts = Vec::new();
        for (program, base) in origin.map(|it| (it.0, &it.1)).into_iter().chain(bases) {
            let caller = &mut callers[program];
            if attempts.len() >= BASES && (caller.work > WORK || caller.server.deaths > 0) {
                break;
            }
            let attempt = Attempt {
                runner: self,
                subject,
                proposed,
                program,
                base,
                aimed: target.aim(caller, base),
            };
            let is_origin = origin.is_some() && attempts.is_empty();
            let call = if is_origin { base } else { &attempt.aimed.call };
            if let Some(confirmed) = attempt.run(caller, call) {
                return Some(confirmed);
            }
            attempts.push(attempt);
        }
        let mut nearest = attempts.iter().take(BASES);
        let approached = nearest.find_map(|it| it.approach(&mut callers[it.program], &target));
        let mut seeded = (1..).zip(attempts.iter().take(SHAKEN.0));
        approached
            .or_else(|| {
                let first = attempts
                    .first()
                    .filter(|_| attempts.iter().all(|it| !it.aimed.is_complete))?;
                first.redraw(&mut callers[first.program], &target)
            })
            .or_else(|| seeded.find_map(|(seed, it)| it.shake(&mut callers[it.program], seed)))
    }
}
