//! Runs the code as it was against the code with its fixes, and judges what differs.
//!
//! The old code's trace gives the true values. New code that meets them means the same and is
//! accurate, however it was written.

use ofp_core::engine::{self, Finding, Location, Subject, TrueResult};
use ofp_core::model::served::{Answer, End, Output, Seen};
use ofp_core::model::{FloatType, Trace};

use super::Runner;
use super::call::Call;
use super::caller::Caller;
use super::print::print;
use super::reproducer::{Reproducer, spots, words};
use super::sample::{Purpose, Sample};
use super::server::Server;
use crate::compile::Executable;
use crate::number::exact;

/// A result is right within this many times the error that the problem forces.
const RIGHT: f64 = 64.0;
/// One that was right, or had most of its digits, is harmed by an error so many times that.
const WORSE: f64 = 4.0;
/// The most binary digits after the first of a number that is as short as people type them.
const SHORT: u32 = 11;
/// The most work that goes into the calls for one fix, in events logged.
const WORK: usize = 12_000_000;

/// What a fix is judged on.
pub struct Question<'a> {
    /// The function with the fault, and then any others that the fix may change.
    pub functions: &'a [usize],
    /// The calls that show the fault.
    pub shown: &'a [(Reproducer, (usize, Call))],
    /// The finding, if it has no such call.
    pub unshown: Option<&'a Finding>,
    /// Whether true values start from the making of a receiver, and not from its fields.
    pub from_history: bool,
}

/// What a fix may do besides making floats more accurate.
#[derive(Clone, Copy, Default)]
pub struct Leeway {
    /// It gives private fields other values, or adds some.
    pub changes_fields: bool,
    /// It clamps, and so must be seen to leave a NaN that has no true value.
    pub clamps: bool,
}

/// What the code did before any fix, at one call.
pub struct Before {
    /// The functions that the call went through, callers first.
    pub functions: Vec<u32>,
    purpose: Purpose,
    program: usize,
    call: Call,
    outputs: Vec<Output>,
    /// The results that were traced, with their true values and the errors that they usually have.
    results: Vec<(TrueResult, f64)>,
    /// Whether all of them were right, and no comparison was a near tie. Only then is it sure that
    /// a fix should change nothing else.
    is_calm: bool,
    /// Whether every number on its way is as short as people type them, so that they see an exact result.
    is_typed: bool,
    /// Whether rounding may have chosen its path, so that its true values may be another arm's.
    has_a_tie: bool,
    /// Whether one operation alone gave an infinity at ordinary numbers, as `ln(0)` does. That is no accident.
    has_one_pole: bool,
    /// Its reproducer, if it is one.
    shows: Option<Reproducer>,
}

/// What has become of one call.
#[derive(Clone, Default)]
pub struct After {
    /// The call and how it is worse, if it is.
    pub harm: Option<String>,
    /// How many of its results were seriously wrong.
    pub wrong: usize,
    /// How many of those are now right,
    pub mended: usize,
    /// and how many of these were not finite, which no luck mends.
    pub revived: usize,
    /// How many are still seriously wrong.
    pub still_wrong: usize,
    /// The call and its wrong value, if it is plausible and one is still seriously wrong.
    pub left: Option<String>,
    /// For a reproducer, its index and whether it is mended.
    pub shown: Option<(usize, bool)>,
}

/// An output's numbers, and the rest of it.
fn parts(output: &Output) -> (Vec<(f64, FloatType)>, String) {
    let place = format!("{:?}{}", output.argument, output.path);
    let of = |is_single: bool| {
        if is_single {
            FloatType::F32
        } else {
            FloatType::F64
        }
    };
    match &output.seen {
        Seen::Float(value, is_single) => (vec![(*value, of(*is_single))], place),
        Seen::Text(text) => {
            let is_float =
                |word: &&str| word.parse::<f64>().is_ok() && word.parse::<i128>().is_err();
            let (floats, rest): (Vec<_>, Vec<_>) = words(text).partition(is_float);
            let is_single = |word: &&str| {
                word.parse::<f32>()
                    .is_ok_and(|it| format!("{it:?}") == *word)
            };
            let float = of(floats.iter().all(is_single));
            let numbers = floats
                .iter()
                .filter_map(|it| Some((it.parse().ok()?, float)));
            (numbers.collect(), place + &rest.join(" "))
        }
    }
}

/// The outputs that a user of the crate sees: no private field, nor what `Debug` prints of one.
fn public(outputs: &[Output]) -> Vec<&Output> {
    let shows_a_field = |it: &Output| {
        let mut hidden = outputs.iter().filter(|other| !other.scope.is_empty());
        hidden.any(|other| other.argument == it.argument && other.path.starts_with(&it.path))
    };
    outputs.iter().filter(|it| !shows_a_field(it)).collect()
}

/// One number of a call, as it was and as it is.
#[derive(Clone, Copy)]
struct Pair {
    old: f64,
    new: f64,
    float: FloatType,
}

impl Pair {
    fn held(&self, it: &TrueResult) -> bool {
        it.got == self.old
            || it.float.round(self.old) == it.got
            || it.got.is_nan() && self.old.is_nan()
    }

    fn now(&self, it: &TrueResult) -> TrueResult {
        TrueResult {
            got: it.float.round(self.new),
            ..*it
        }
    }
}

fn is_right(result: &TrueResult) -> bool {
    result.truth.is_finite() && result.excess() <= RIGHT
}

/// The rule of harm: a result was right, and no longer is. Two that are both noise may differ.
fn is_harmed((was, noise): &(TrueResult, f64), now: &TrueResult, is_typed: bool) -> bool {
    let size = was.truth.abs();
    let was_exact = is_typed && was.got == was.truth;
    let had_digits = is_right(was) || was.error() < size * was.float.epsilon().sqrt();
    let allowed = WORSE * was.error().max(RIGHT * was.forced).max(noise.min(size));
    was.truth.is_finite()
        && (was_exact && now.got != was.got || had_digits && now.error() > allowed)
}

impl Before {
    /// The value that a changed number should have, if the change is harm.
    fn missed(&self, pair: Pair, leeway: Leeway) -> Option<f64> {
        let traced = Vec::from_iter(self.results.iter().filter(|it| pair.held(&it.0)));
        let is_worse = |it: &&(TrueResult, f64)| is_harmed(it, &pair.now(&it.0), self.is_typed);
        match traced.first() {
            _ if pair.old == pair.new || pair.old.is_nan() && pair.new.is_nan() => None,
            Some(_) if pair.old.is_nan() => {
                (leeway.clamps && traced.iter().all(|it| it.0.truth.is_nan())).then_some(f64::NAN)
            }
            _ if pair.old.is_infinite() => {
                let is_right = self.has_one_pole && traced.iter().all(|it| !it.0.truth.is_finite());
                (pair.new.is_nan() && is_right).then_some(pair.old)
            }
            // Either arm of a tie will do, so long as there is a result.
            Some(_) if self.has_a_tie && !self.is_typed && pair.new.is_finite() => None,
            Some(first) => traced.iter().all(is_worse).then_some(first.0.truth),
            None if pair.old.is_nan() => None,
            // Half of the digits are far more than rounding moves, beside the call's other numbers.
            None => {
                let sizes = self
                    .outputs
                    .iter()
                    .flat_map(|it| parts(it).0)
                    .map(|(it, _)| it.abs());
                let size = sizes.filter(|it| it.is_finite()).fold(0.0, f64::max);
                let is_near = (pair.new - pair.old).abs() <= size * pair.float.epsilon().sqrt();
                (self.is_calm && self.purpose == Purpose::Ordinary && !is_near).then_some(pair.old)
            }
        }
    }

    /// Its numbers before and after; `None` if anything else differs.
    fn pairs(&self, after: &Answer, leeway: Leeway) -> Option<Vec<Pair>> {
        let [old, new] = [&self.outputs, &after.outputs].map(|all| match leeway.changes_fields {
            true => Vec::from_iter(public(all).into_iter().map(parts)),
            false => Vec::from_iter(all.iter().map(parts)),
        });
        let form = |it: &(Vec<_>, String)| (it.0.len(), it.1.clone());
        (after.end == End::Returned && old.iter().map(form).eq(new.iter().map(form)))
            .then_some(())?;
        let numbers = old
            .iter()
            .zip(&new)
            .flat_map(|(old, new)| old.0.iter().zip(&new.0));
        Some(
            numbers
                .map(|(&(old, float), &(new, _))| Pair { old, new, float })
                .collect(),
        )
    }

    /// What the fixed code's answer makes of it. Its harm and what is left do not yet name the call.
    fn against(&self, answer: &Answer, leeway: Leeway) -> After {
        let (pairs, mut after) = (self.pairs(answer, leeway), After::default());
        if let (Purpose::Shown(index), Some(it)) = (self.purpose, &self.shows) {
            let decides_otherwise =
                it.is_a_claim() && pairs.is_none() && answer.end == End::Returned;
            after.shown = Some((
                index,
                decides_otherwise || !it.is_a_claim() && it.is_mended_in(answer),
            ));
        }
        let Some(pairs) = pairs else {
            after.harm = match answer.end {
                End::Returned if !self.is_calm || self.shows.is_some() => None,
                End::Returned => Some("changes in something other than a float".into()),
                _ => self.is_calm.then(|| "no longer returns".into()),
            };
            return after;
        };
        let gives = |new: f64, right: f64, float| {
            format!(
                "gives {} where {} is right",
                exact(new, float),
                exact(right, float)
            )
        };
        // No trace holds the run of some reproducers, and what one does hold is only its last step.
        let judged = pairs
            .iter()
            .filter(|_| after.shown.is_none_or(|(_, is_mended)| !is_mended));
        after.harm = judged
            .into_iter()
            .find_map(|&pair| Some(gives(pair.new, self.missed(pair, leeway)?, pair.float)));
        for (was, _) in self.results.iter().filter(|it| it.0.is_serious(true)) {
            let holders = pairs
                .iter()
                .filter(|pair| pair.held(was))
                .map(|pair| pair.now(was));
            let Some(now) = holders.min_by(|a, b| a.error().total_cmp(&b.error())) else {
                continue;
            };
            after.wrong += 1;
            after.still_wrong += usize::from(now.is_serious(true));
            after.mended += usize::from(is_right(&now));
            after.revived += usize::from(is_right(&now) && !was.got.is_finite());
            if now.is_serious(true) && matches!(self.purpose, Purpose::Shown(_) | Purpose::Region) {
                after.left = Some(gives(now.got, now.truth, now.float));
            }
        }
        after
    }
}

impl Runner {
    fn observe(
        &self,
        caller: &mut Caller<'_>,
        subject: &Subject<'_>,
        question: &Question<'_>,
        (purpose, program, call): Sample,
    ) -> Option<Before> {
        let answer = caller.ask(&call);
        (answer.end == End::Returned).then_some(())?;
        let history =
            (question.from_history && !self.is_long(&call)).then(|| caller.history(&call, &answer));
        let mut outcome = caller.read(answer, None);
        let mut functions =
            Vec::from_iter(outcome.traces.iter().flat_map(|it| it.0.frames.clone()));
        if let Some(history) = history.flatten().filter(|it| !it.outputs.is_empty()) {
            functions.extend(&history.frames);
            outcome.traces = vec![(history, 0)];
        }
        let (mut results, mut is_calm, mut has_a_tie) = (Vec::new(), true, false);
        // A caller that only prints or rounds a wrong value has no result that shows it.
        let counts = |(at, (trace, outermost)): &(usize, &(Trace, usize))| {
            at == outermost || trace.frames[0] as usize == subject.function
        };
        for (at, (trace, outermost)) in outcome.traces.iter().enumerate().filter(counts) {
            let function = trace.frames[0] as usize;
            let traced = engine::weighed(
                &Subject {
                    function,
                    ..*subject
                },
                trace,
            );
            let is_steady = |(it, noise): &(TrueResult, f64)| {
                is_right(it) && it.forced.is_finite() && *noise <= RIGHT * it.forced
            };
            is_calm &= traced
                .as_ref()
                .is_some_and(|it| !it.has_a_tie && it.results.iter().all(is_steady));
            has_a_tie |= traced.as_ref().is_some_and(|it| it.has_a_tie);
            results.extend(
                traced
                    .into_iter()
                    .flat_map(|it| it.results)
                    .filter(|_| at == *outermost),
            );
        }
        let mut values = outcome.traces.iter().flat_map(|it| &it.0.samples[0].values);
        let poles = outcome.traces.first().map(|(trace, _)| {
            let is_finite = |id: &u32| trace.samples[0].values[*id as usize].is_finite();
            (0..)
                .zip(&trace.nodes)
                .filter(|(id, it)| !is_finite(id) && it.operands.iter().all(is_finite))
                .count()
        });
        Some(Before {
            has_one_pole: poles == Some(1) && purpose == Purpose::Ordinary,
            is_typed: values
                .all(|it| it.abs() < 1e6 && it.to_bits().trailing_zeros() >= 52 - SHORT),
            shows: match purpose {
                Purpose::Shown(index) => Some(question.shown[index].0.clone()),
                _ => None,
            },
            functions,
            purpose,
            program,
            call,
            outputs: outcome.outputs,
            results,
            is_calm,
            has_a_tie,
        })
    }

    /// The calls that a fix of the subject is judged on, as the code is now.
    pub fn before(&self, subject: &Subject<'_>, question: &Question<'_>) -> Vec<Before> {
        let shown = (0..)
            .map(Purpose::Shown)
            .zip(question.shown.iter().map(|it| it.1.clone()));
        let aimed = question
            .unshown
            .iter()
            .flat_map(|it| self.aimed_at(subject, it));
        let shown = shown.chain(aimed.map(|it| (Purpose::Region, it)));
        let shown =
            Vec::from_iter(shown.map(|(purpose, (program, call))| (purpose, program, call)));
        let (mut callers, mut samples) = (self.callers(), self.samples(question.functions, &shown));
        // Where calls are long, the work runs out with some of each kind made.
        fastrand::Rng::with_seed(1).shuffle(&mut samples);
        samples.sort_by_key(|it| !matches!(it.0, Purpose::Shown(_)));
        let observe = |sample: Sample| {
            let (caller, is_shown) = (
                &mut callers[sample.1],
                matches!(sample.0, Purpose::Shown(_)),
            );
            (is_shown || caller.work < WORK && caller.server.deaths < 4).then_some(())?;
            let observed = self.observe(caller, subject, question, sample);
            caller.work *= usize::from(!is_shown);
            observed
        };
        samples.into_iter().filter_map(observe).collect()
    }

    /// Makes the calls again with the executables of the fixed code. `None` if one of those is missing.
    pub fn after(
        &self,
        before: &[Before],
        executables: &[Executable],
        leeway: Leeway,
    ) -> Option<Vec<After>> {
        let server = |program: &super::Program| {
            let own = executables
                .iter()
                .find(|it| it.root == program.executable.root)?;
            Some(Server::new(&own.path))
        };
        let mut servers: Vec<_> = self.programs.iter().map(server).collect::<Option<_>>()?;
        let judge = |before: &Before| {
            let server = &mut servers[before.program];
            let answer = (server.deaths < 4).then(|| server.ask(&before.call.tape()));
            let mut after = before.against(&answer.unwrap_or_default(), leeway);
            for said in [&mut after.harm, &mut after.left].into_iter().flatten() {
                let printed = print(&before.call, &self.plan.drivers);
                let call = [printed.statements, vec![printed.expression]]
                    .concat()
                    .join(" ");
                *said = format!(
                    "`{}` {said}",
                    call.replace(".ok().unwrap()", "?")
                        .replace(".unwrap()", "?")
                );
            }
            after
        };
        Some(before.iter().map(judge).collect())
    }

    /// A reproducer for a call that was seriously wrong, whose fault lies at `place`.
    pub fn reproducer_of(&self, before: &Before, place: Location) -> Option<Reproducer> {
        let (result, _) = before.results.iter().find(|it| it.0.is_serious(true))?;
        let is_it = |value: f64| value == result.got || value.is_nan() && result.got.is_nan();
        let mut holders = spots(&before.outputs, result.float)
            .into_iter()
            .filter(|it| is_it(it.value));
        let spot = holders.next().filter(|_| holders.next().is_none())?;
        Reproducer::new(
            &self.plan,
            &before.call,
            spot,
            &Finding::of_a_run(place, place, *result),
            true,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn harms(truth: f64, old: f64, new: f64, is_typed: bool) -> bool {
        let result = |got| TrueResult {
            got,
            truth,
            forced: truth * f64::EPSILON,
            float: FloatType::F64,
        };
        is_harmed(&(result(old), 0.0), &result(new), is_typed)
    }

    #[test]
    fn harm_is_a_right_result_that_is_no_longer_right() {
        assert!(harms(1.1, 1.1, 1.1 + 1e-12, false) && harms(1.1, 1.1, f64::NAN, false));
        assert!(!harms(1.1, 1.1, 1.1 + 1e-15, false));
        assert!(harms(1.1, 1.1 + 1e-10, 1.2, false) && !harms(1.1, 1.3, 7.0, false));
    }

    #[test]
    fn an_exact_result_counts_where_callers_can_see_it() {
        assert!(harms(1.25, 1.25, 1.25f64.next_up(), true));
        assert!(!harms(1.25, 1.25, 1.25f64.next_up(), false));
    }
}
