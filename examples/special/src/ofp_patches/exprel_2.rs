// ofp-patch: 2
// function: special::bugs::exprel_2 33741b452d499275
// splice: value site=0 inputs=6
// checksum: 1530d2e0f575abe1

//! Accurate values for `special::bugs::exprel_2`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 14] = [
    1.0,
    0.333_333_333_333_333_3,     // 1/3
    0.083_333_333_333_333_33,    // 1/12
    0.016_666_666_666_666_666,   // 1/60
    0.002_777_777_777_777_778,   // 1/360
    0.000_396_825_396_825_396_8, // 1/2520
    4.960_317_460_317_46e-5,     // 1/20160
    5.511_463_844_797_178_5e-6,  // 1/181440
    5.511_463_844_797_178e-7,    // 1/1814400
    5.010_421_677_088_344e-8,    // 1/19958400
    4.175_351_397_573_62e-9,     // 1/239500800
    3.211_808_767_364_322_7e-10, // 1/3113510400
    2.294_149_119_545_945e-11,   // 1/43589145600
    1.529_432_746_363_963_3e-12, // 1/653837184000
];

/// Stands in for `2.0 * (x.exp() - 1.0 - x) / (x * x)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 664
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 2 (exp x - 1 - x)/x² = 1 + x/3 + x²/12 + …, the Taylor series about x = 0.
    if x.abs() <= 0.54 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.014_228_533_886_318_935, 1.004_759_763_683_959_4],
            [-1.489_380_159_268_399_1e-6, 0.999_999_503_540_131_8],
            [2.137_756_107_563_907_3e-78, 1.0],
            [1.487_270_255_063_128e-207, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
