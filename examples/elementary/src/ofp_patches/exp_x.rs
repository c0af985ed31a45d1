// ofp-patch: 2
// function: elementary::functions::exp_x 529eedb86a2af054
// splice: value site=0 inputs=3
// checksum: ea2003c08f6339ca

//! Accurate values for `elementary::functions::exp_x`.

/// Stands in for `(x.exp() - 1.0) / x`.
///
/// Where it answers, the original loses every digit, and this at most 1.2 ulps. Sampled at 676
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (exp x - 1)/x = 1 + x/2 + x²/6 + …, a series without the terms that cancel.
    if x.abs() <= 3.9e-17 {
        return Some(1.0);
    }
    // exp x - 1 = exp_m1(x), which does not cancel.
    Some(x.exp_m1() / x)
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 8] = [
            [-3.9e-17, 1.0],
            [3.899_030_224_576_912_5e-17, 1.0],
            [2.554_617_165_390_989_5e-17, 1.0],
            [-2.493_106_629_322_611_6e-278, 1.0],
            [-0.000_382_943_816_556_352_17, 0.999_808_552_530_376_6],
            [2e-9, 1.000_000_001],
            [3.719_247_132_494_274_4e-15, 1.000_000_000_000_001_8],
            [-4.217_026_999_640_211e-17, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
