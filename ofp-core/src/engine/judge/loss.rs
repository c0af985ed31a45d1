//! How wrong one result is, and whether that is serious: the measure for formulas, loops and calls.

use fastrand::Rng;

use crate::engine::eval::WORST;
use crate::engine::verify::half_of_the_digits;
use crate::model::FloatType;

/// The least excess that is serious: three digits.
pub const SERIOUS_EXCESS: f64 = 1e3;
/// The same for f64 at a moved call. The moves go a millionfold, so a loss that grows with them
/// reaches five digits, and one that stays at three is an error of 1e-13.
pub const SERIOUS_EXCESS_WHEN_MOVED: f64 = 1e5;
/// The same for f32: three digits to the nearest. An `acos` near 1 loses half of all digits, and in
/// f32 that only just reaches a thousand ulps.
const SERIOUS_EXCESS_IN_F32: f64 = 316.0;
/// How many ulps, on average, an input is [shaken] by to measure what the problem forces. With many,
/// two inputs seldom move alike, which would leave their difference unchanged.
pub const SHAKE: f64 = 16.0;

/// A random change to an input whose last digit is `ulp`.
pub fn shaken(ulp: f64, rng: &mut Rng) -> f64 {
    let most = 2 * SHAKE as i64;
    rng.i64(-most..=most) as f64 * ulp
}

/// The least excess that is serious. An input `is_guessed` if neither a test nor a declared domain
/// says that it occurs.
pub fn serious_excess(float: FloatType, is_guessed: bool) -> f64 {
    match float {
        FloatType::F32 => SERIOUS_EXCESS_IN_F32,
        FloatType::F64 if is_guessed => SERIOUS_EXCESS_WHEN_MOVED,
        FloatType::F64 => SERIOUS_EXCESS,
    }
}

/// The least error, in ulps, that is serious outside a function's tail. Almost any formula loses five
/// digits of an f64 at some move, so there it takes half of them.
pub fn serious_ulps(float: FloatType, is_guessed: bool) -> f64 {
    match float {
        FloatType::F64 if is_guessed => half_of_the_digits(float),
        _ => serious_excess(float, is_guessed),
    }
}

/// One result of one call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrueResult {
    /// What the code computed.
    pub got: f64,
    /// The true value; not finite if it has none that is.
    pub truth: f64,
    /// How far an ulp of the inputs moves that, and an ulp of its own at least.
    pub forced: f64,
    /// Its type.
    pub float: FloatType,
}

impl TrueResult {
    /// The absolute error: infinite for a result that is not finite, and zero with no finite truth.
    pub fn error(&self) -> f64 {
        match (
            self.float.round(self.truth).is_finite(),
            self.got.is_finite(),
        ) {
            (true, true) => (self.got - self.truth).abs(),
            (true, false) => f64::INFINITY,
            (false, _) => 0.0,
        }
    }

    /// The error in ulps.
    pub fn ulps(&self) -> f64 {
        (self.error() / self.float.ulp(self.truth)).min(WORST)
    }

    /// The error as a multiple of what the problem forces.
    pub fn excess(&self) -> f64 {
        match self.forced.is_finite() {
            true => (self.error() / self.forced).min(WORST),
            false => 0.0,
        }
    }

    /// The decimal digits that are lost.
    pub fn digits_lost(&self) -> f64 {
        self.ulps().max(1.0).log10().min(self.float.digits())
    }

    /// How much the problem magnifies the last digits of the inputs.
    pub fn condition(&self) -> f64 {
        self.forced / self.float.ulp(self.truth)
    }

    /// Whether the loss is serious, if the input is plausible.
    pub fn is_serious(&self, is_guessed: bool) -> bool {
        self.excess() >= serious_excess(self.float, is_guessed)
            && self.ulps() >= serious_ulps(self.float, is_guessed)
    }
}

/// How much one failure matters.
#[derive(Clone, Copy, Debug)]
pub struct Grade {
    /// The error, as a multiple of what the problem forces.
    pub excess: f64,
    /// What the problem forces, in ulps of the result: about its condition number.
    pub forced_ulps: f64,
    /// A bound that the true result keeps and the computed one breaks.
    pub broken_bound: Option<f64>,
    /// Whether a maintainer would want to know.
    pub is_serious: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn off_by(ulps: f64, forced_ulps: f64, float: FloatType) -> TrueResult {
        let ulp = float.ulp(1.0);
        TrueResult {
            got: 1.0 + ulps * ulp,
            truth: 1.0,
            forced: forced_ulps * ulp,
            float,
        }
    }

    #[test]
    fn a_guessed_input_must_lose_more_than_a_tested_one() {
        let serious = |result: TrueResult| [false, true].map(|it| result.is_serious(it));
        assert_eq!(serious(off_by(1e6, 1.0, FloatType::F64)), [true, false]);
        assert_eq!(serious(off_by(1e9, 1.0, FloatType::F64)), [true, true]);
        assert_eq!(serious(off_by(1e9, 1e7, FloatType::F64)), [false, false]);
        assert_eq!(serious(off_by(500.0, 1.0, FloatType::F32)), [true, true]);
    }

    #[test]
    fn a_nan_has_no_excess_where_the_problem_has_no_answer_nearby() {
        assert_eq!(off_by(f64::NAN, 1.0, FloatType::F64).excess(), WORST);
        assert_eq!(
            off_by(f64::NAN, f64::INFINITY, FloatType::F64).excess(),
            0.0
        );
    }
}
