// ofp-patch: 2
// function: special::bugs::rayleigh_cdf 0df5df4db9ff07d3
// splice: value site=0 inputs=6
// checksum: b05a065db414dd70

//! Accurate values for `special::bugs::rayleigh_cdf`.

/// Stands in for `1.0 - (-x * x / 2.0).exp()`.
///
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 393
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 1 - exp((-x)·x/2) = -exp_m1((-x)·x/2), which does not cancel.
    Some(-(-x * x / 2.0).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.011_785_388_969_466_06, 6.944_528_514_534_916e-5],
            [9.094_397_435_767_07e-5, 4.135_403_227_433_553e-9],
            [2.118_266_790_770_455e-7, 2.243_527_098_440_456e-14],
            [5.381_505_862_384_813e-19, 1.448_030_267_344_105_7e-37],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
