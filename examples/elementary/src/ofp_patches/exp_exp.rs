// ofp-patch: 2
// function: elementary::functions::exp_exp 4fc90153263c3e9a
// splice: value site=0 inputs=2
// checksum: 725dfdf8bed3a069

//! Accurate values for `elementary::functions::exp_exp`.

/// Stands in for `x.exp() - (-x).exp()`.
///
/// Where it answers, the original loses every digit, and this at most 1.0 ulps. Sampled at 431
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp x - exp(-x) = exp_m1(x) - exp_m1(-x), which does not cancel.
    Some(x.exp_m1() - (-x).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-5.078_854_988_372_436e-6, -1.015_770_997_678_854_1e-5],
            [7.593_999_999_999_936e-9, 1.518_799_999_999_987e-8],
            [2.2e-14, 4.4e-14],
            [8.854_828_520_667_736e-108, 1.770_965_704_133_547_2e-107],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
