//! Decides whether a mended function does good and no harm. Cures only propose.

use ofp_core::engine::Cause;

use crate::index::items::Definition;
use crate::interpreter::data::Reach;
use crate::interpreter::lab::{Error, Failure, Lab, Mode, Outcome, Trial, WORST};
use crate::interpreter::machine::Number;
use crate::judge::survey::{Fault, SERIOUS};

/// How many times the original's error a cure's may be, once it is over the noise.
const WORSE: f64 = 4.0;

/// How a harmless cure did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    /// On how many plausible data sets a serious error remains, and any error over the noise.
    pub remaining: [usize; 2],
    /// On how many the original has a serious error.
    pub failing: usize,
    pub data_sets: usize,
}

impl Score {
    /// What remains, less the odd data set that no slower cure is worth.
    pub fn shortfall(&self) -> [usize; 2] {
        self.remaining
            .map(|remaining| remaining.saturating_sub(self.failing / 12))
    }
}

/// Why a cure is refused.
#[derive(Debug)]
pub struct Harm {
    pub what: &'static str,
    /// The index of the trial that shows it.
    pub trial: usize,
}

/// NaN, either infinity, or finite.
fn class(number: &Number) -> Option<f64> {
    let value = match number.kind {
        crate::interpreter::machine::Kind::Float(float) => float.round(number.value),
        _ => number.value,
    };
    (!value.is_nan()).then(|| if value.is_finite() { 0.0 } else { value })
}

fn harm(
    lab: &Lab<'_>,
    trial: &Trial,
    original: &Outcome,
    mended: &Outcome,
) -> Option<&'static str> {
    let bits = |number: &Number| class(number).map(|_| number.value.to_bits());
    let (was, now) = (original.numbers.iter(), mended.numbers.iter());
    if original.form == mended.form && was.clone().map(bits).eq(now.clone().map(bits)) {
        return None;
    }
    let Some(truth) = trial.truth(lab).filter(|truth| truth.form == mended.form) else {
        let stays_finite = was
            .zip(now)
            .all(|(was, now)| !was.is_finite() || now.is_finite());
        let is_alike = original.form == mended.form && stays_finite;
        let is_known = trial.truth(lab).is_some() || original.numbers.iter().all(Number::is_finite);
        return (!is_alike && is_known).then_some("it takes another path");
    };
    if original.form != mended.form {
        return None;
    }
    for ((was, now), truth) in was.zip(now).zip(&truth.numbers) {
        // Where finite data have already given NaN or infinity, no other of those is worse.
        let is_no_worse =
            trial.data.is_finite() && class(was) != Some(0.0) && class(was) != class(truth);
        if class(now) != class(was) && class(now) != class(truth) && !is_no_worse {
            return Some("it changes whether the result is finite");
        }
        let is_exact = was.value == truth.value && truth.remainder() == 0.0;
        if is_exact && now.value != was.value && matches!(trial.reach, Reach::Whole | Reach::Test) {
            return Some("it loses an exact result");
        }
    }
    let (before, after) = (trial.errors(lab, original)?, trial.errors(lab, mended)?);
    let is_worse = |(was, now): &(&Error, &Error)| {
        now.excess > trial.noise() && now.excess > WORSE * was.excess
    };
    let mut worse = before.iter().zip(&after).filter(is_worse).peekable();
    worse.peek()?;
    // The original may be right here by luck, or the data may force more than a few nudges showed.
    let errors_on = |others: Vec<Trial>| -> Vec<Error> {
        let each = others
            .iter()
            .filter_map(|next| next.errors(lab, next.original.as_ref().ok()?));
        each.flatten().collect()
    };
    let (usual, related) = (
        errors_on(trial.neighbours(lab)),
        errors_on(trial.relatives(lab)),
    );
    // The original is as noisy on like data, though not seriously wrong there.
    let is_common = |now: &Error| {
        let mut same = related.iter().filter(|next| next.index == now.index);
        same.any(|next| next.excess < SERIOUS && now.excess <= WORSE * next.excess)
    };
    let is_usual = |now: &Error| {
        let error = (now.got - now.truth).abs();
        usual
            .iter()
            .filter(|next| next.index == now.index)
            .any(|next| {
                error <= WORSE * (next.got - next.truth).abs()
                    || error <= trial.noise() * (next.truth - now.truth).abs() / 2.0
            })
    };
    worse
        .any(|(_, now)| !is_usual(now) && !is_common(now))
        .then_some("it is less accurate")
}

/// Whether the data are so large or small that the original's arithmetic leaves the range of its
/// type, and its result is wrong for that.
fn is_out_of_range(lab: &Lab<'_>, trial: &Trial, original: &Outcome) -> bool {
    let is_wrong = trial
        .worst(lab, original)
        .is_some_and(|error| error.excess >= SERIOUS);
    let blame = || {
        lab.run(lab.function, &trial.data, Mode::Blaming)
            .blame?
            .verdict(WORST)
    };
    trial.reach == Reach::Extreme
        && is_wrong
        && matches!(blame(), Some((Cause::Overflow | Cause::Underflow, ..)))
}

/// Runs a mended function on every trial.
pub fn score(lab: &Lab<'_>, mended: &Definition, trials: &[&Trial]) -> Result<Score, Harm> {
    let mut score = Score::default();
    for (index, trial) in trials.iter().enumerate() {
        let refuse = |what| Err(Harm { what, trial: index });
        let (original, outcome) = match (&trial.original, lab.outcome(mended, &trial.data)) {
            _ if lab.is_spent() => return refuse("checking it takes too long"),
            (Ok(original), Ok(outcome)) => (original, outcome),
            (Err(Failure::Panic), Err(Failure::Panic)) | (Err(Failure::OutOfSteps), _) => continue,
            (Err(Failure::Unsupported(_)), _) | (_, Err(Failure::Unsupported(_))) => {
                return refuse("it cannot be checked");
            }
            // A rounded result can make the original panic where the true one would not.
            (Err(Failure::Panic), Ok(_)) if trial.truth(lab).is_some() => continue,
            _ => return refuse("it panics where the original does not, or the reverse"),
        };
        if let Some(what) = harm(lab, trial, original, &outcome)
            && !is_out_of_range(lab, trial, original)
        {
            return refuse(what);
        }
        score.data_sets += 1;
        if trial.reach < Reach::Extreme {
            let excess = |outcome| trial.worst(lab, outcome).map_or(0.0, |error| error.excess);
            let after = excess(&outcome);
            score.remaining[0] += usize::from(after >= SERIOUS);
            score.remaining[1] += usize::from(after > trial.noise());
            score.failing += usize::from(excess(original) >= SERIOUS);
        }
    }
    Ok(score)
}

/// The error that is left of a fault, if that counts as mended.
pub fn mends(
    lab: &Lab<'_>,
    mended: &Definition,
    fault: &Fault<'_>,
    tolerance: f64,
) -> Option<Error> {
    let outcome = lab.outcome(mended, &fault.trial.data).ok()?;
    let errors = fault.trial.errors(lab, &outcome)?;
    let (was, now) = (
        fault.error,
        errors.into_iter().find(|e| e.index == fault.error.index)?,
    );
    let is_mended = now.ulps <= tolerance / 2.0
        || was.excess >= SERIOUS && now.excess <= fault.trial.noise().min(was.excess / 30.0)
        || now.excess <= was.excess / SERIOUS && now.excess < SERIOUS;
    is_mended.then_some(now)
}
