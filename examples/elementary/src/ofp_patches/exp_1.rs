// ofp-patch: 2
// function: elementary::functions::exp_1 c25bb02cbd54ab7b
// splice: value site=0 inputs=2
// checksum: ecc1c27848a3abcf

//! Accurate values for `elementary::functions::exp_1`.

/// Stands in for `x.exp() - 1.0`.
///
/// Where it answers, the original loses every digit, and this at most 0.7 ulps. Sampled at 432
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp x - 1 = exp_m1(x), which does not cancel.
    Some(x.exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-0.000_382_943_816_556_352_17, -0.000_382_870_502_931_664_5],
            [3e-9, 3.000_000_004_5e-9],
            [2.446_419_387_924_463e-14, 2.446_419_387_924_493e-14],
            [-1.842_841_044_531_67e-106, -1.842_841_044_531_67e-106],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
