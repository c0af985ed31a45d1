// ofp-patch: 2
// function: applied::statistics::poisson_deviance 74c1a85edbbff5ec
// splice: value site=5 inputs=7,11
// checksum: 2943f3e2b677be1b

//! Accurate values for `applied::statistics::poisson_deviance`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 31] = [
    -0.25,                      // -1/4
    0.2,                        // 1/5
    -0.166_666_666_666_666_66,  // -1/6
    0.142_857_142_857_142_85,   // 1/7
    -0.125,                     // -1/8
    0.111_111_111_111_111_1,    // 1/9
    -0.1,                       // -1/10
    0.090_909_090_909_090_91,   // 1/11
    -0.083_333_333_333_333_33,  // -1/12
    0.076_923_076_923_076_93,   // 1/13
    -0.071_428_571_428_571_42,  // -1/14
    0.066_666_666_666_666_67,   // 1/15
    -0.0625,                    // -1/16
    0.058_823_529_411_764_705,  // 1/17
    -0.055_555_555_555_555_55,  // -1/18
    0.052_631_578_947_368_42,   // 1/19
    -0.05,                      // -1/20
    0.047_619_047_619_047_616,  // 1/21
    -0.045_454_545_454_545_456, // -1/22
    0.043_478_260_869_565_216,  // 1/23
    -0.041_666_666_666_666_664, // -1/24
    0.04,                       // 1/25
    -0.038_461_538_461_538_464, // -1/26
    0.037_037_037_037_037_035,  // 1/27
    -0.035_714_285_714_285_71,  // -1/28
    0.034_482_758_620_689_655,  // 1/29
    -0.033_333_333_333_333_33,  // -1/30
    0.032_258_064_516_129_03,   // 1/31
    -0.03125,                   // -1/32
    0.030_303_030_303_030_304,  // 1/33
    -0.029_411_764_705_882_353, // -1/34
];

/// Stands in for `observed * (observed / expected).ln() - (observed - expected)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 4.2 ulps. Sampled at 764
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[allow(clippy::similar_names)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(observed: f64, expected: f64) -> Option<f64> {
    let expected_minus_observed = expected - observed;
    let offset = observed / expected - 1.0;
    let observed_squared = observed * observed;
    let series = SERIES.iter().rfold(0.0, |tail, term| term + offset * tail);
    let sum = expected_minus_observed + observed * (2.166_666_666_666_666_5 + series);
    let sum_2 = 1.666_666_666_666_666_7 * observed_squared + expected_minus_observed * sum;
    let sum_3 = 0.5 * (observed_squared * observed) + expected_minus_observed * sum_2;
    let product = expected_minus_observed * expected_minus_observed * sum_3;
    // observed·ln(observed/expected) - (observed - expected) = (expected -
    // observed)²·((observed²·observed)/2 + (expected - observed)·((5/3)·observed² + (expected -
    // observed)·(expected - observed + observed·(13/6 + -1/4 + (observed/expected - 1)/5 -
    // (observed/expected - 1)²/6 + …))))/(expected²)², a series without the terms that cancel.
    if offset.abs() <= 0.31 && product.is_normal() {
        let expected_squared = expected * expected;
        return Some(product / (expected_squared * expected_squared));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // observed, expected, then the true value.
        let cases: [[f64; 3]; 4] = [
            [1.019_654_423_300_188, 1.019_654_412_440_666_3, 5.782_802_990_236_297e-17],
            [0.525_501_902_295_465_5, 0.525_501_889_861_677_7, 1.470_965_949_415_669_4e-16],
            [7.000_374_242_663_383_5, 7.000_385_318_671_465, 8.762_233_372_476_639e-12],
            [22.657_117_421_344_22, 22.657_117_631_298_41, 9.727_795_399_060_968e-16],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
