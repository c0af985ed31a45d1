// ofp-patch: 2
// function: special::bugs::rayleigh_cdf 0df5df4db9ff07d3
// splice: value site=0 inputs=6
// checksum: 179ddb256e51b948

//! Accurate values for `special::bugs::rayleigh_cdf`.

/// Stands in for `1.0 - (-x * x / 2.0).exp()`.
///
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 401
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 1 - exp(-x²/2) = -exp_m1(-x²/2), which does not cancel.
    Some(-(-x * x / 2.0).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.014_228_533_886_318_935, 0.000_101_220_465_140_067_73],
            [0.000_243_714_297_122_099_62, 2.969_832_886_986_415e-8],
            [5.774_609_761_840_045e-7, 1.667_305_895_076_778_4e-13],
            [1.274_308_527_694_591_6e-16, 8.119_311_118_775_788e-33],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
