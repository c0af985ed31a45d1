//! What counts as making a result worse.

use super::LUCK;
use crate::engine::TrueResult;
use crate::engine::eval::Exact;
use crate::model::FloatType;

/// A patch may be behind the original at one input, by luck, if it is usually this many times better.
const MARGIN: f64 = 8.0;
/// Two formulas that share their main error differ by this many ulps of rounding.
const ROUNDING: f64 = 2.0;

/// One computed result.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// Its value.
    pub value: f64,
    /// The error in ulps that its formula is expected to have there, luck aside.
    pub expected: f64,
}

/// Whether a number is as short as one that people type: a small whole number, a half, an eighth.
pub fn is_short(float: FloatType, value: f64) -> bool {
    let kept = float.bits() / 2;
    value == 0.0 || (1e-9..1e15).contains(&value.abs()) && value.to_bits() << (11 + kept) == 0
}

/// Whether every input is zero or of everyday size.
pub fn is_everyday(point: &[f64]) -> bool {
    point
        .iter()
        .all(|&x| x == 0.0 || (1e-3..=1e4).contains(&x.abs()))
}

/// The error in ulps above which under half of the digits are left.
pub fn half_of_the_digits(float: FloatType) -> f64 {
    float.epsilon().recip().sqrt()
}

/// Whether the original has the true value exactly, at a point that people might type.
pub fn is_exact(point: &[f64], truth: Exact, before: f64) -> bool {
    is_hit(truth, before) && is_everyday(point)
}

fn is_hit(truth: Exact, got: f64) -> bool {
    matches!(truth, Exact::Value(value, above, float) if value == got && above.abs() < 1e-3 && is_short(float, value))
}

/// Whether a value is past 1 or -1 by so little that rounding could explain it.
pub fn is_just_past_one(float: FloatType, value: f64) -> bool {
    value.abs() > 1.0 && value.abs() < 1.0 + half_of_the_digits(float) * float.epsilon()
}

/// Whether `got` is past 1 or -1, as a share or a cosine must not be, though the true value is not.
pub fn passes_one(truth: f64, got: f64) -> bool {
    truth.abs() <= 1.0 && got.abs() > 1.0
}

/// The rule where the true value is finite, for one expression and for a whole call alike.
fn is_worse(
    truth: Exact,
    [before, after]: [Outcome; 2],
    tolerance: f64,
    is_everyday: bool,
) -> bool {
    let Exact::Value(value, _, float) = truth else {
        return false;
    };
    let (was, now) = (truth.ulps(before.value), truth.ulps(after.value));
    if is_everyday
        && (is_hit(truth, before.value)
            || passes_one(value, after.value) && !passes_one(value, before.value))
    {
        return true;
    }
    if is_everyday && was <= 0.5 && before.expected < ROUNDING {
        return now >= ROUNDING;
    }
    let usual = (before.expected / MARGIN).min(MARGIN * after.expected);
    let as_before = if before.value.is_finite() {
        was + ROUNDING
    } else {
        half_of_the_digits(float)
    };
    now > tolerance
        .max(as_before)
        .max(usual.min(half_of_the_digits(float)))
}

/// What a fix may cost one result of a whole call.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The excess that the call's roundings may come to, with no fault in it.
    pub excess: f64,
    /// The error that the original has on inputs like these.
    pub usual: f64,
    /// Whether people type such inputs, and so see an exact result or a bound that is broken.
    pub is_everyday: bool,
    /// Whether the inputs are all finite.
    pub is_finite: bool,
}

impl TrueResult {
    /// Whether a fix must not turn this result into `after`.
    pub fn is_harmed_by(&self, after: f64, allowance: Allowance) -> bool {
        let class = |x: f64| (!x.is_nan()).then_some(if x.is_finite() { 0.0 } else { x });
        let truth = self.float.round(self.truth);
        let [was, now, right] = [self.got, after, truth].map(class);
        if now != right {
            // Where finite inputs have already given NaN or infinity, nothing else is worse.
            return now != was && !(allowance.is_finite && was != Some(0.0) && was != right);
        }
        let ulp = self.float.ulp(truth);
        let allowed =
            (allowance.excess * self.forced).max(LUCK * allowance.usual.max(self.error()));
        let outcomes = [(self.got, allowance.excess), (after, 0.0)]
            .map(|(value, expected)| Outcome { value, expected });
        let exact = Exact::Value(truth, (self.truth - truth) / ulp, self.float);
        truth.is_finite()
            && after != self.got
            && is_worse(exact, outcomes, allowed / ulp, allowance.is_everyday)
    }
}

/// Whether a patch must not turn `before` into the finite `after` at `point`.
///
/// - An exact result stays exact, one within ±1 stays there, and a correctly rounded one that was in no trouble stays close.
/// - Any other changed result is within the tolerance, or no worse than it was. Where the original was
///   right only by luck, it suffices to be far better than the original usually is.
/// - A NaN or an infinity does not become a wrong number, and an undefined result does not change.
pub fn is_harm(
    float: FloatType,
    point: &[f64],
    truth: Exact,
    [before, after]: [Outcome; 2],
    tolerance: f64,
    is_identity: bool,
) -> bool {
    if after.value == before.value {
        return false;
    }

    match truth {
        Exact::Value(value, ..) if value.is_finite() => {
            is_worse(truth, [before, after], tolerance, is_everyday(point))
        }
        // The true value overflows, so no finite answer is right.
        Exact::Value(..) => !before.value.is_finite(),
        // An exact zero often has no true value that can be vouched for, and the original is noise there.
        Exact::Unknown
            if is_identity
                && after.expected <= tolerance
                && before.expected > half_of_the_digits(float) =>
        {
            false
        }
        // With no true value to go by, a finite result moves only by its own rounding.
        _ if before.value.is_finite()
            && (matches!(truth, Exact::Unknown) || point.iter().any(|x| !x.is_finite())) =>
        {
            Exact::Value(before.value, 0.0, float).ulps(after.value)
                > tolerance.max(MARGIN * before.expected)
        }
        // The original has overflowed, and so has MPFR, or an input is infinite. An identity that is
        // right elsewhere still gives the value or its limit.
        Exact::Unknown => !(is_identity && after.expected <= tolerance),
        // A NaN that `min` or `max` has dropped is no part of the result.
        Exact::Undefined if point.iter().any(|x| x.is_nan()) => before.value.is_nan(),
        Exact::Undefined => !(before.value.is_nan() && point.iter().any(|x| x.is_infinite())),
    }
}

/// Whether results with these expected errors would soon be harmed at a point like this one, though
/// luck may have spared this very point.
pub fn invites_harm(point: &[f64], [before, after]: [f64; 2], tolerance: f64) -> bool {
    let is_untroubled = before < ROUNDING && is_everyday(point);
    after > 1.5 * before && after > if is_untroubled { ROUNDING } else { tolerance }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn harms(truth: f64, before: (f64, f64), after: f64) -> bool {
        let outcomes = [before, (after, 1.0)].map(|(value, expected)| Outcome { value, expected });
        is_harm(
            FloatType::F64,
            &[2.0],
            Exact::Value(truth, 0.0, FloatType::F64),
            outcomes,
            8.0,
            true,
        )
    }

    #[test]
    fn exact_and_untroubled_results_are_kept() {
        let off = |ulps: f64| 1.1 + ulps * f64::EPSILON;
        assert!(harms(0.25, (0.25, 50.0), 0.25f64.next_up()));
        assert!(harms(1.1, (1.1, 0.5), off(2.0)) && !harms(1.1, (1.1, 0.5), off(1.0)));
        assert!(!harms(1.1, (1.1, 50.0), off(2.0)));
    }

    #[test]
    fn a_whole_call_is_held_to_the_same_rule() {
        let harms = |got, truth, after, is_everyday| {
            let result = TrueResult {
                got,
                truth,
                forced: f64::EPSILON,
                float: FloatType::F64,
            };
            result.is_harmed_by(
                after,
                Allowance {
                    excess: 32.0,
                    usual: 0.0,
                    is_everyday,
                    is_finite: true,
                },
            )
        };
        let off = 1.25f64.next_up();
        assert!(harms(1.25, 1.25, off, true) && !harms(1.25, 1.25, off, false));
        assert!(
            harms(1.1, 1.1, 1.1 + 1e-13, false) && !harms(1.1 + 1e-13, 1.1, 1.1 - 2e-13, false)
        );
        assert!(harms(1.2, 1.1, f64::NAN, false) && !harms(f64::INFINITY, 1.1, f64::NAN, false));
        assert!(harms(f64::NAN, f64::NAN, 1.0, false) && !harms(0.3, f64::NAN, f64::NAN, false));
    }

    #[test]
    fn a_result_may_stay_wrong_but_not_get_worse() {
        assert!(!harms(1.1, (1.2, 1.0), 1.15) && harms(1.1, (1.2, 1.0), 1.3));
        assert!(harms(1.1, (f64::NAN, 0.0), 1.15) && !harms(1.1, (f64::NAN, 0.0), 1.1));
    }
}
