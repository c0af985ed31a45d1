//! What each splice does for the whole function, beside the others.
//!
//! Two rounding errors can cancel, as when one rounded value is above and below a fraction bar. A splice
//! that mends one of them is right in itself, and makes the function worse.

use super::effect::{Applied, MOST_CONFIRMED, Watched};
use crate::engine::eval::{Exact, truths};
use crate::engine::verify::LUCK;

/// A result counts as mended if it is this many times nearer the truth.
const GAIN: f64 = 16.0;
/// The original is sometimes right by luck, so a few results are spoilt for this many times more mended.
const MARGIN: isize = 3;

/// How many sampled results are mended, and how many spoilt, only because of one splice.
#[derive(Clone, Copy, Default)]
pub struct Balance {
    mended: isize,
    spoilt: isize,
}

impl Balance {
    /// Whether the function is better off with the splice.
    pub fn pays(self) -> bool {
        self.spoilt <= 0 || self.mended > MARGIN * self.spoilt
    }

    /// Whether any result is mended.
    pub fn mends(self) -> bool {
        self.mended > 0
    }

    /// Counts the change of one result from `old` to `new`, `times` times.
    fn count(&mut self, truth: Exact, [old, new]: [f64; 2], tolerance: f64, times: isize) {
        let [was, now] = [old, new].map(|value| truth.ulps(value));
        // An infinity that stands for a finite value passes more checks than a NaN does.
        let is_disguised = old.is_nan() && new.is_infinite() && truth.finite().is_some();
        if was > tolerance && now < tolerance.max(was / GAIN) {
            self.mended += times;
        } else if now > (2.0 * tolerance).max(LUCK * was) || is_disguised {
            self.spoilt += times;
        }
    }
}

/// The balance of each of `splices` over these paths.
pub fn balances(
    paths: &[Watched<'_, '_>],
    splices: &[Applied<'_>],
    tolerance: f64,
) -> Vec<Balance> {
    let mut balances = vec![Balance::default(); splices.len()];
    for path in paths {
        let (examination, with_all) = (path.examination, path.patched(splices, 0).batch);
        let without = |k: usize| path.patched(&[&splices[..k], &splices[k + 1..]].concat(), 0);
        let withouts: Vec<_> = (0..splices.len()).map(without).collect();
        for output in &examination.outputs {
            let [old, new] = [&path.batch, &with_all].map(|batch| batch.column(output.expr));
            let is_moved = |&i: &usize| {
                Exact::Value(old.values[i], 0.0, output.expr.float()).ulps(new.values[i])
                    > tolerance
            };
            let fresh = examination.batch.points.len()..path.batch.points.len();
            let fresh: Vec<usize> = fresh.filter(is_moved).take(MOST_CONFIRMED).collect();
            let their_truths = truths(output.expr, &path.batch, fresh.iter().copied());
            let known = output.results.iter().map(|result| (result.0, result.1));
            let sample: Vec<_> = known.chain(fresh.into_iter().zip(their_truths)).collect();
            for (balance, without) in balances.iter_mut().zip(&withouts) {
                let other = without.batch.column(output.expr);
                for &(i, truth) in &sample {
                    balance.count(truth, [old.values[i], new.values[i]], tolerance, 1);
                    balance.count(truth, [old.values[i], other.values[i]], tolerance, -1);
                }
            }
        }
    }
    balances
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::FloatType;

    fn pays(changes: &[[f64; 2]]) -> bool {
        let mut balance = Balance::default();
        for &change in changes {
            balance.count(Exact::Value(1.0, 0.0, FloatType::F64), change, 8.0, 1);
        }
        balance.pays()
    }

    #[test]
    fn a_splice_must_mend_far_more_than_it_spoils() {
        let (mended, spoilt) = ([1.001, 1.0], [1.0, 1.001]);
        assert!(pays(&[mended, mended, mended, mended, spoilt]));
        assert!(!pays(&[mended, mended, spoilt]));
    }

    #[test]
    fn turning_a_nan_into_an_infinity_does_not_pay() {
        assert!(pays(&[[f64::NAN, 1.0]]) && !pays(&[[f64::NAN, f64::INFINITY]]));
    }
}
