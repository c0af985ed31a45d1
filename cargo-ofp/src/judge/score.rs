//! Decides whether a mended function does good and no harm. Cures only propose.

use ofp_core::engine::{Allowance, Cause, SHAKE, TrueResult, WORST};

use super::survey::Fault;
use super::trial::{Error, Trial};
use crate::index::items::Definition;
use crate::interpreter::data::Reach;
use crate::interpreter::lab::{Failure, Lab, Mode, Outcome};
use crate::interpreter::machine::Number;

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

fn harm(
    lab: &Lab<'_>,
    trial: &Trial,
    original: &Outcome,
    mended: &Outcome,
) -> Option<&'static str> {
    let bits = |number: &Number| (!number.value.is_nan()).then(|| number.value.to_bits());
    let (was, now) = (original.numbers.iter(), mended.numbers.iter());
    if original.form == mended.form && was.clone().map(bits).eq(now.clone().map(bits)) {
        return None;
    }
    let Some(after) = trial.errors(lab, mended) else {
        let stays_finite = was
            .zip(now)
            .all(|(was, now)| !was.is_finite() || now.is_finite());
        let is_alike = original.form == mended.form && stays_finite;
        let is_known = trial.truth(lab).is_some() || original.numbers.iter().all(Number::is_finite);
        return (!is_alike && is_known).then_some("it takes another path");
    };
    let before = trial.errors(lab, original)?;
    let allowance = Allowance {
        excess: trial.noise(),
        usual: 0.0,
        is_everyday: matches!(trial.reach, Reach::Whole | Reach::Test),
        is_finite: trial.data.is_finite(),
    };
    let is_harmed = |now: &Error, allowance| {
        let was = TrueResult {
            got: before[now.index].got,
            ..**now
        };
        // Of two numbers that are both noise, neither is the better.
        let is_noise = was.is_serious(true) && now.got.is_finite() && was.got.is_finite();
        !is_noise && was.is_harmed_by(now.got, allowance)
    };
    let mut harmed = after
        .iter()
        .filter(|now| is_harmed(now, allowance))
        .peekable();
    harmed.peek()?;
    // The original may be right here by luck, or the data may force more than a few shakes showed.
    let errors_on = |others: Vec<Trial>| -> Vec<Error> {
        let each = others
            .iter()
            .filter_map(|next| next.errors(lab, next.original.as_ref().ok()?));
        each.flatten().collect()
    };
    let (near, related) = (
        errors_on(trial.neighbours(lab)),
        errors_on(trial.relatives(lab)),
    );
    let is_unusual = |now: &&Error| {
        let near = near.iter().filter(|it| it.index == now.index);
        // On data of another size, the original is as noisy, though not seriously wrong.
        let related = related
            .iter()
            .filter(|it| it.index == now.index && !it.is_serious(false));
        let usual = near
            .clone()
            .map(|it| it.error())
            .chain(related.map(|it| it.excess() * now.forced));
        let forced = near
            .map(|it| (it.truth - now.truth).abs() / SHAKE)
            .fold(now.forced, f64::max);
        let (usual, excess) = (
            usual.fold(0.0, f64::max),
            allowance.excess * forced / now.forced,
        );
        is_harmed(
            now,
            Allowance {
                usual,
                excess,
                ..allowance
            },
        )
    };
    harmed
        .find(is_unusual)
        .map(|now| match before[now.index].got {
            was if was.is_finite() != now.got.is_finite() || !was.is_finite() => {
                "it changes whether the result is finite"
            }
            was if was == now.truth => "it loses an exact result",
            _ => "it is less accurate",
        })
}

/// Whether the data are so large or small that the original's arithmetic leaves the range of its
/// type, and its result is wrong for that.
fn is_out_of_range(lab: &Lab<'_>, trial: &Trial, original: &Outcome) -> bool {
    let is_wrong = trial
        .worst(lab, original)
        .is_some_and(|error| error.is_serious(false));
    let blame = || {
        lab.run(lab.function, &trial.data, Mode::Blaming)
            .blame?
            .verdict(WORST)
    };
    trial.reach == Reach::Extreme
        && is_wrong
        && matches!(blame(), Some((Cause::Overflow | Cause::Underflow, ..)))
}

/// Whether a cure has to keep what the original gives. It need not where an infinite item or
/// extreme data have already broken a result. Sums that cancel have no digits to keep beside an
/// infinity, while among exponentials `-inf` is an ordinary logarithm.
pub fn can_show_harm(lab: &Lab<'_>, trial: &Trial, cause: Cause) -> bool {
    let is_infinite = trial.data.columns.iter().flatten().any(|v| v.is_infinite());
    let mut numbers = trial.original.iter().flat_map(|it| &it.numbers);
    match (is_infinite, cause) {
        (true, Cause::Cancellation) => false,
        // They may divide by zero, too.
        (false, Cause::Cancellation) if numbers.clone().any(|it| it.value.is_infinite()) => {
            (trial.truth(lab)).is_some_and(|it| it.numbers.iter().all(Number::is_finite))
        }
        (true, Cause::Overflow | Cause::Underflow) => numbers.all(|it| it.value < f64::INFINITY),
        _ => trial.reach != Reach::Extreme || numbers.all(Number::is_finite),
    }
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
            let worst = |outcome| trial.worst(lab, outcome);
            let (was, now) = (worst(original), worst(&outcome));
            score.remaining[0] += usize::from(now.is_some_and(|it| trial.is_serious(&it)));
            score.remaining[1] += usize::from(now.is_some_and(|it| it.excess() > trial.noise()));
            score.failing += usize::from(was.is_some_and(|it| trial.is_serious(&it)));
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
    // It is within the tolerance; or else nearly all of the excess is gone, and the rest is the
    // noise of the loop, or no longer serious.
    let gain = was.excess() / now.excess();
    let is_mended = now.ulps() <= tolerance / 2.0
        || was.is_serious(false) && gain >= 30.0 && now.excess() <= fault.trial.noise()
        || gain >= 1e3 && !now.is_serious(false);
    is_mended.then_some(now)
}
