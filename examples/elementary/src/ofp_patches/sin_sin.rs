// ofp-patch: 2
// function: elementary::functions::sin_sin ed60261635652ef5
// splice: value site=0 inputs=3
// checksum: 2ff2014ebd027e6b

//! Accurate values for `elementary::functions::sin_sin`.

/// Stands in for `(x + 1e-6).sin() - x.sin()`.
///
/// Where it answers, the original loses up to 2.0e8 ulps, and this at most 1.6 ulps. Sampled at 316
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // sin(x + 1e-6) - sin x = -1.00000…e-6·sin(x - 1.57080… + 9.09233…e-17), which does not cancel.
    let sine = (x - 1.570_795_826_794_896_7 + 9.092_325_885_235_611e-17).sin();
    Some(-9.999_999_999_999_582e-7 * sine)
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [1.0708, 4.794_218_762_679_823e-7],
            [1.176_879_098_476_548_3, 3.838_081_071_814_835_4e-7],
            [1.409_012_278_227_874_7, 1.610_787_200_881_51e-7],
            [1.573_192_030_582_659_2, -2.396_201_494_678_963_6e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
