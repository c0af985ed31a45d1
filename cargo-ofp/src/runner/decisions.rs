//! Has the compiled crate show what a wrong decision does.
//!
//! A second call is looked for whose path is the one that exact arithmetic takes at the inputs of the
//! first. Its outputs have the right shape, and its trace gives the right numbers.

use ofp_core::engine::{self, Basis, Finding, Location, Subject, WORST};
use ofp_core::model::Trace;
use ofp_core::model::served::{End, Output, Seen};

use super::call::Call;
use super::caller::{Caller, Outcome};
use super::confirm::has_arguments;
use super::reproducer::{Spot, spots, words};
use super::{Confirmed, Reproducer, Runner};

/// By how much of itself each number is moved, either way, to get the other answer.
const NUDGES: [f64; 5] = [1e-13, 1e-10, 1e-7, 1e-4, 0.1];
/// The most numbers of one call that are moved.
const MOST_SLOTS: usize = 12;
/// How a driver reports a `None` or an `Err`.
const NOTHING: &str = "nothing";

/// Whether a word is a float, or holds one as `1.5x2.0` and `3.0ms` do.
fn is_a_float(word: &str) -> bool {
    let has_digits = word
        .trim_start_matches('-')
        .starts_with(|c: char| c.is_ascii_digit());
    (has_digits || word.parse::<f64>().is_ok()) && word.parse::<i128>().is_err()
}

/// All of an output but its floats.
fn shape(output: &Output) -> (Option<u32>, &str, Vec<&str>) {
    let text = match &output.seen {
        Seen::Float(..) => "",
        Seen::Text(text) => text,
    };
    let words = words(text)
        .filter(|it| !it.is_empty())
        .map(|it| if is_a_float(it) { "" } else { it });
    (output.argument, &output.path, words.collect())
}

/// The first value that has another shape than it should, and what is true of the right one: the
/// Rust before it and after it.
fn claim(wrong: &[Output], right: &[Output]) -> Option<(Output, [String; 2])> {
    let at = (0..wrong.len().max(right.len()))
        .find(|&at| wrong.get(at).map(shape) != right.get(at).map(shape))?;
    let is_nothing = |it: &&Output| matches!(&it.seen, Seen::Text(text) if text == NOTHING);
    let (is, should) = (wrong.get(at), right.get(at));
    let (output, before, after) = match (is, should) {
        _ if let Some(none) = is.filter(is_nothing) => {
            (none.clone(), "", ".iter().count() == 1".into())
        }
        _ if let Some(none) = should.filter(is_nothing) => {
            (none.clone(), "", ".iter().count() == 0".into())
        }
        (
            Some(
                is @ Output {
                    seen: Seen::Text(wrong),
                    ..
                },
            ),
            Some(Output {
                seen: Seen::Text(text),
                path,
                ..
            }),
        ) if *path == is.path => {
            let start = words(text)
                .find(|it| is_a_float(it))
                .map_or(text.len(), |it| {
                    it.as_ptr() as usize - text.as_ptr() as usize
                });
            let (before, after) = match text.as_str() {
                "true" => ("", String::new()),
                "false" => ("!", String::new()),
                _ if text.parse::<i128>().is_ok() => ("", format!(" == {text}")),
                _ if !wrong.starts_with(&text[..start]) => (
                    "format!(\"{:?}\", ",
                    format!(").starts_with({:?})", &text[..start]),
                ),
                _ if wrong.matches(',').count() == text.matches(',').count() => return None,
                _ => (
                    "format!(\"{:?}\", ",
                    format!(").matches(',').count() == {}", text.matches(',').count()),
                ),
            };
            (is.clone(), before, after)
        }
        // One of the two has a longer list.
        _ => {
            let item = [is, should]
                .into_iter()
                .flatten()
                .max_by_key(|it| it.path.contains('['))?;
            let list = &item.path[..=item.path.find('[')?];
            let length = |all: &[Output]| {
                all.iter()
                    .filter_map(|it| {
                        it.path
                            .strip_prefix(list)?
                            .split(']')
                            .next()?
                            .parse::<usize>()
                            .ok()
                    })
                    .max()
                    .map_or(0, |it| it + 1)
            };
            (length(wrong) != length(right)).then_some(())?;
            (
                Output {
                    path: list.trim_end_matches('[').into(),
                    ..item.clone()
                },
                "",
                format!(".len() == {}", length(right)),
            )
        }
    };
    Some((output, [before.into(), after]))
}

/// The answer that a call gave to the comparison of a finding, if it was asked once.
fn answer(trace: &Trace, finding: &Finding) -> Option<f64> {
    let mut asked = trace
        .comparisons
        .iter()
        .filter(|it| Location::of(trace, it.place) == finding.output);
    asked
        .next()
        .filter(|_| asked.next().is_none())
        .map(|it| f64::from(u8::from(it.outcome)))
}

/// One call at the inputs of a wrong decision.
struct Decided<'a> {
    runner: &'a Runner,
    /// The function that the call enters.
    subject: Subject<'a>,
    call: &'a Call,
    outcome: &'a Outcome,
    proposed: &'a Finding,
}

impl Decided<'_> {
    fn claiming(&self, (output, claim): (Output, [String; 2])) -> Option<(Finding, Reproducer)> {
        let spot = Spot {
            output: &output,
            position: None,
            value: self.proposed.got,
        };
        let reproducer = Reproducer::new(&self.runner.plan, self.call, spot, self.proposed, true)?;
        Some((self.proposed.clone(), reproducer.claiming(claim)))
    }

    /// A wrong whole number that is itself a result.
    fn whole(&self) -> Option<(Finding, Reproducer)> {
        let is_it = |it: &&Output| matches!(&it.seen, Seen::Text(text) if text.parse() == Ok(self.proposed.got));
        let output = self.outcome.outputs.iter().find(is_it)?;
        self.claiming((
            output.clone(),
            [String::new(), format!(" == {:.0}", self.proposed.truth)],
        ))
    }

    /// How the call differs from what it should be, if `other` took the path that it should have.
    fn against(&self, other: &Outcome) -> Option<(Finding, Reproducer)> {
        let ((trace, _), (own, _)) = (other.traces.first()?, &self.outcome.traces[0]);
        let is_other = other.end == End::Returned
            && trace.frames[0] == own.frames[0]
            && answer(trace, self.proposed) == Some(self.proposed.truth);
        let truths = is_other.then(|| engine::true_results_on(&self.subject, trace, own))??;
        if self.outcome.end == End::Panicked {
            let whole = Output {
                argument: None,
                path: String::new(),
                scope: String::new(),
                seen: Seen::Text(String::new()),
            };
            return self.claiming((whole, ["{ ".into(), "; true }".into()]));
        }
        if !other
            .outputs
            .iter()
            .map(shape)
            .eq(self.outcome.outputs.iter().map(shape))
        {
            return self.claiming(claim(&self.outcome.outputs, &other.outputs)?);
        }
        let float = self.proposed.float;
        let mut pairs = spots(&self.outcome.outputs, float)
            .into_iter()
            .zip(spots(&other.outputs, float));
        pairs.find_map(|(spot, theirs)| {
            let mut alike = truths
                .iter()
                .filter(|it| it.0 == theirs.value)
                .map(|it| it.1);
            let truth = alike.next().filter(|first| alike.all(|it| it == *first))?;
            let ulps = ((spot.value - truth).abs() / float.ulp(truth)).min(WORST);
            // Beside a boundary the two arms often meet, at a result that is next to nothing.
            let size = truth.abs().max(
                own.samples[0]
                    .values
                    .iter()
                    .map(|it| it.abs())
                    .fold(0.0, f64::max)
                    .min(1.0),
            );
            let is_near =
                |other: f64| (spot.value - other).abs() < size * float.epsilon().powf(0.4);
            // Any of the true results will do, since roots or factors in another order are as good.
            (!truths.iter().any(|it| is_near(it.1))).then_some(())?;
            let finding = Finding {
                basis: Basis::Consequence,
                got: spot.value,
                truth,
                ulps,
                digits_lost: ulps.log10().min(float.digits()),
                replay: None,
                ..self.proposed.clone()
            };
            let reproducer = Reproducer::new(&self.runner.plan, self.call, spot, &finding, true)?;
            Some((finding, reproducer))
        })
    }
}

impl Runner {
    /// What a call shows that is aimed at a wrong decision. `known` are calls that reach its function.
    pub(super) fn decided(
        &self,
        subject: &Subject<'_>,
        proposed: &Finding,
        (program, caller): (usize, &mut Caller<'_>),
        call: &Call,
        known: &[&Call],
    ) -> Option<Confirmed> {
        let (outcome, drivers) = (caller.run(call), caller.drivers());
        let is_there = |(it, _): &(Trace, usize)| {
            it.frames[0] as usize == subject.function && has_arguments(it, proposed)
        };
        (matches!(outcome.end, End::Returned | End::Panicked)
            && outcome.traces.iter().any(is_there))
        .then_some(())?;
        let (outermost, _) = &outcome.traces[0];
        let subject = Subject {
            function: outermost.frames[0] as usize,
            ..*subject
        };
        let decided = Decided {
            runner: self,
            subject,
            call,
            outcome: &outcome,
            proposed,
        };
        let (finding, reproducer) = if proposed.basis == Basis::Whole {
            decided.whole()?
        } else {
            (answer(outermost, proposed) == Some(proposed.got)).then_some(())?;
            let slots = call.slots(drivers);
            let floats = || {
                slots
                    .iter()
                    .enumerate()
                    .filter(|(_, it)| it.is_float())
                    .take(MOST_SLOTS)
            };
            let nudges = NUDGES.into_iter().flat_map(|by| [by, -by]);
            let nudged = nudges.flat_map(|by| {
                floats().map(move |(at, it)| call.with_one(drivers, at, it.value * (1.0 + by)))
            });
            let alike = known
                .iter()
                .filter(|it| it.key == call.key)
                .map(|&it| it.clone());
            alike
                .chain(nudged)
                .find_map(|other| decided.against(&caller.run(&other)))?
        };
        Some(Confirmed {
            finding,
            trace: None,
            reproducer,
            call: (program, call.clone()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn said(wrong: &[(&str, &str)], right: &[(&str, &str)]) -> Option<String> {
        let outputs = |all: &[(&str, &str)]| {
            let seen = |text: &str| {
                if is_a_float(text) {
                    Seen::Float(text.parse().unwrap(), false)
                } else {
                    Seen::Text(text.into())
                }
            };
            Vec::from_iter(all.iter().map(|(path, text)| Output {
                argument: None,
                path: path.to_string(),
                scope: String::new(),
                seen: seen(text),
            }))
        };
        claim(&outputs(wrong), &outputs(right))
            .map(|(output, claim)| claim.join(&format!("v{}", output.path)))
    }

    #[test]
    fn a_claim_says_what_differs_besides_floats() {
        assert_eq!(said(&[("", "true")], &[("", "false")]).unwrap(), "!v");
        assert_eq!(said(&[(".0", "2")], &[(".0", "3")]).unwrap(), "v.0 == 3");
        assert_eq!(
            said(&[("", NOTHING)], &[(".unwrap()", "1.5")]).unwrap(),
            "v.iter().count() == 1"
        );
        assert_eq!(
            said(&[("[0]", "1.5")], &[("[0]", "1.0"), ("[1]", "2.0")]).unwrap(),
            "v.len() == 2"
        );
        assert_eq!(
            said(&[("", "Miss")], &[("", "Hit { t: 0.5 }")]).unwrap(),
            r#"format!("{:?}", v).starts_with("Hit { t: ")"#
        );
        assert_eq!(said(&[("", "Hit(0.25)")], &[("", "Hit(0.5)")]), None);
        assert_eq!(
            said(&[("", "Rect(1.5x2.0)")], &[("", "Rect(1.5x2.5)")]),
            None
        );
    }
}
