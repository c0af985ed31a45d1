//! Looks for data on which a loop loses accuracy.

use ofp_core::engine::{Cause, Origin, Severity};

use super::trial::{Error, Trial};
use crate::interpreter::data::{Data, Moved, Reach, Recorded, Scalar, explorations};
use crate::interpreter::lab::{Failure, Lab, Mode};
use crate::interpreter::machine::Culprit;

/// The most calls of the tests that are judged, and that are moved.
const MOST_CALLS: [usize; 2] = [24, 2];

/// Data on which the function fails.
pub struct Fault<'a> {
    pub trial: Trial,
    pub error: Error,
    pub cause: Cause,
    pub culprit: Culprit<'a>,
    /// The condition number of the operation at fault.
    pub condition: f64,
    pub severity: Severity,
    pub origin: Origin,
}

/// What the search found.
pub struct Survey<'a> {
    /// The tests' calls, as far as they could be recovered.
    pub calls: Vec<Moved>,
    /// Each fault, the one to show first.
    pub faults: Vec<Fault<'a>>,
    pub data_sets: usize,
}

/// How the interpreter did on a recorded call.
enum Replay {
    /// On these data it computes what the call did.
    Agrees(Data),
    /// It computes something else.
    Differs(Data),
    /// The trace has nothing to compare with.
    Unchecked(Data),
}

fn replayed(lab: &Lab<'_>, call: &Recorded) -> Result<Replay, Failure> {
    let mut fallback = Err(Failure::Panic);
    for data in call.guesses(&lab.layout) {
        let outcome = match lab.outcome(lab.function, &data) {
            Ok(outcome) => outcome,
            Err(Failure::Panic) => continue,
            Err(failure) => return fallback.or(Err(failure)),
        };
        let mut computed = outcome.numbers.iter().filter(|n| n.depth > 0).peekable();
        if computed.peek().is_none() {
            continue;
        } else if call.computed.is_empty() {
            return Ok(Replay::Unchecked(data));
        } else if computed.all(|n| call.holds(n.value)) {
            return Ok(Replay::Agrees(data));
        }
        fallback = fallback.or(Ok(Replay::Differs(data)));
    }
    fallback
}

/// The data of the recorded calls. They count as a test's if they give what it computed.
///
/// An interpreter that computes something else has misread the code, and is not asked again. Only
/// a call whose arguments are partly unknown may differ, and only if another agrees.
fn replays(lab: &Lab<'_>, recorded: &[Recorded]) -> Result<Vec<Moved>, Failure> {
    let disagreement = Failure::Unsupported("it as the compiler does".into());
    let (mut calls, mut failure) = (Vec::<Moved>::new(), None);
    let (mut has_agreed, mut has_differed) = (false, false);
    for call in recorded.iter().take(MOST_CALLS[0]) {
        let (data, reach) = match replayed(lab, call) {
            Ok(Replay::Agrees(data)) => {
                has_agreed = true;
                let is_made_up = data.lengths != call.data.lengths
                    || call
                        .unknown
                        .iter()
                        .any(|&c| lab.layout.columns[c].is_data());
                (
                    data,
                    if is_made_up {
                        Reach::Ordinary
                    } else {
                        Reach::Test
                    },
                )
            }
            Ok(Replay::Differs(_)) if call.is_complete => return Err(disagreement),
            Ok(Replay::Differs(data)) => {
                has_differed = true;
                (data, Reach::Ordinary)
            }
            Ok(Replay::Unchecked(data)) => (data, Reach::Ordinary),
            Err(why) => {
                failure = Some(why);
                continue;
            }
        };
        if calls.iter().all(|known| known.data != data) {
            calls.push(Moved { data, reach });
        }
    }
    if has_differed && !has_agreed {
        return Err(disagreement);
    }
    failure.filter(|_| calls.is_empty()).map_or(Ok(calls), Err)
}

/// Whether a result comes of a chain of operations that grows with the data, or with a count such
/// as the width of a row. An accumulator's does.
fn is_fold(lab: &Lab<'_>, moved: &[Moved]) -> bool {
    let depth = |data: &Data| {
        let numbers = lab.outcome(lab.function, data).ok()?.numbers;
        Some((data.len(), numbers.iter().map(|number| number.depth).max()?))
    };
    let mut short: Vec<&Data> = moved
        .iter()
        .map(|m| &m.data)
        .filter(|data| data.len() <= 200)
        .collect();
    short.sort_by_key(|data| data.len());
    short.dedup_by_key(|data| data.len());
    let mut depths: Vec<(usize, u32)> = short.iter().filter_map(|data| depth(data)).collect();
    let mut wider = short.last().map(|&data| data.clone());
    for (column, values) in lab
        .layout
        .columns
        .iter()
        .zip(wider.iter_mut().flat_map(|data| &mut data.columns))
    {
        if column.lists.is_empty() && matches!(column.scalar, Scalar::Int(..)) {
            values[0] *= 2.0;
        }
    }
    depths.extend(wider.as_ref().and_then(depth));
    let (Some(&(shortest, least)), Some(&(longest, _))) = (depths.first(), depths.last()) else {
        return false;
    };
    // With one length to go by, a chain that is long for that length has to do.
    depths.iter().any(|&(_, depth)| depth > least)
        || shortest == longest && least as usize >= longest.isqrt().max(4)
}

fn fault<'a>(lab: &'a Lab<'a>, moved: Moved, tolerance: f64) -> Option<Fault<'a>> {
    let trial = Trial::new(lab, moved);
    let error = trial.worst(lab, trial.original.as_ref().ok()?)?;
    let is_excessive = trial.is_serious(&error);
    if error.ulps() <= tolerance || !is_excessive && trial.reach != Reach::Test {
        return None;
    }
    let blame = lab.run(lab.function, &trial.data, Mode::Blaming).blame?;
    let (cause, culprit, condition) = blame.verdict(error.ulps())?;
    let leaves_range = matches!(cause, Cause::Overflow | Cause::Underflow);
    let is_single = error.float == ofp_core::model::FloatType::F32;
    let severity = match trial.reach {
        // Every sum drifts, and every square overflows, somewhere. In f32 that is within sight.
        Reach::Long if !leaves_range => is_single.then_some(Severity::Minor)?,
        Reach::Extreme => (is_single && leaves_range).then_some(Severity::Minor)?,
        Reach::Test if !is_excessive => Severity::Minor,
        _ => Severity::Serious,
    };
    let origin = match trial.reach {
        Reach::Test => Origin::Test,
        Reach::Ordinary => Origin::Range,
        _ => Origin::Beyond,
    };
    Some(Fault {
        trial,
        error,
        cause,
        culprit,
        condition,
        severity,
        origin,
    })
}

/// Judges the function on the recorded calls and on data that are moved from them. `admits` says
/// whether data are in its domain. There is no survey if it holds no fold.
pub fn survey<'a>(
    lab: &'a Lab<'a>,
    recorded: &[Recorded],
    admits: &dyn Fn(&Data) -> bool,
    tolerance: f64,
) -> Result<Option<Survey<'a>>, Failure> {
    let mut calls = replays(lab, recorded)?;
    // The best to move are the tests' own, and neither degenerate nor long.
    calls.sort_by_key(|call| {
        (
            call.reach,
            !call.data.is_finite(),
            call.data.len().clamp(2, 4).abs_diff(4),
            call.data.len(),
        )
    });
    let mut bases: Vec<&Data> = Vec::new();
    for (rank, call) in calls.iter().enumerate() {
        if rank < MOST_CALLS[1] || bases.iter().all(|base| base.float != call.data.float) {
            bases.push(&call.data);
        }
    }
    let mut moved: Vec<Moved> = calls.clone();
    for (rank, base) in bases.iter().enumerate() {
        let is_first = bases[..rank].iter().all(|other| other.float != base.float);
        let further = explorations(&lab.layout, base).into_iter();
        moved.extend(further.filter(|m| (is_first || m.reach != Reach::Long) && admits(&m.data)));
    }
    if !is_fold(lab, &moved) {
        return Ok(None);
    }
    let (data_sets, mut faults) = (moved.len(), Vec::<Fault<'a>>::new());
    for moved in moved {
        // Long data are slow to judge, and add nothing to a cancellation that short data show.
        let cancels =
            |f: &Fault<'_>| f.severity == Severity::Serious && f.cause == Cause::Cancellation;
        if moved.reach != Reach::Long || !faults.iter().any(cancels) {
            faults.extend(fault(lab, moved, tolerance));
        }
    }
    // Among the most pressing, the first that loses half its digits speaks best.
    let is_mild = |fault: &Fault<'_>| fault.error.digits_lost() < fault.error.float.digits() / 2.0;
    // A serious overflow or cancellation is mended before digits that many roundings take.
    let is_drift = |fault: &Fault<'_>| {
        fault.severity == Severity::Serious && fault.cause == Cause::Accumulation
    };
    faults.sort_by_key(|fault| {
        (
            std::cmp::Reverse(fault.severity),
            is_drift(fault),
            fault.origin,
            is_mild(fault),
        )
    });
    Ok(Some(Survey {
        calls,
        faults,
        data_sets,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::items::Items;
    use crate::interpreter::data::recorded;

    #[test]
    fn a_disagreement_with_a_recorded_call_ends_the_search() {
        let sources = Items::of_text("fn f(xs: &[f64]) -> f64 { xs.iter().sum() }");
        let lab = Lab::new(&sources, sources.functions("f")[0]);
        let call = |xs: [f64; 2], computed: f64, is_complete| {
            let mut call = recorded(&lab.layout, None);
            (call.data.lengths, call.data.columns) = (vec![2], vec![xs.into()]);
            (call.computed, call.is_complete, call.unknown) = (vec![computed], is_complete, vec![]);
            call
        };
        let stops = |calls: &[Recorded]| survey(&lab, calls, &|_| true, 8.0).is_err();
        let right = || call([1.0, 2.0], 3.0, true);
        assert!(!stops(&[right()]));
        assert!(stops(&[right(), call([1.0, 3.0], 5.0, true)]));
        assert!(stops(&[call([1.0, 3.0], 5.0, false)]));
        assert!(!stops(&[right(), call([1.0, 3.0], 5.0, false)]));
    }
}
