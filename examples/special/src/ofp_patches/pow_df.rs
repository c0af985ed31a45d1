// ofp-patch: 2
// function: special::functions::pow_df a7bab596f8effff2
// splice: value site=0 inputs=4 through=3
// call: 3 dawson(x)
// checksum: 4295b75a12e18ffc

//! Accurate values for `special::functions::pow_df`.
//!
//! `dawson` is taken to compute `dawson(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[allow(clippy::approx_constant)]
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    2.718_281_828_459_045,
    -1.359_140_914_229_522_5,
    -0.566_308_714_262_301_1,
    1.529_033_528_508_212_8,
    -1.065_132_306_741_678,
    0.008_730_592_678_210_474,
    0.801_123_641_211_918_4,
    -0.931_243_087_333_593_8,
];

/// Stands in for `(1.0 + dawson(x)).powf(1.0 / x)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.0 ulps. Sampled at 318
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 + dawson(x))^(1/x) = e - 1.35914… x - 0.56631… x² + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.000_146_879_684_346_992_4, 2.718_082_186_058_083_5],
            [1.058_983_489_314_203_4e-8, 2.718_281_814_065_967_3],
            [-8.014_423_988_676_981e-187, 2.718_281_828_459_045],
            [1.334_838_997_771_802_4e-305, 2.718_281_828_459_045],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
