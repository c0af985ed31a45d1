// ofp-patch: 2
// function: applied::statistics::poisson_deviance 74c1a85edbbff5ec
// splice: value site=5 inputs=7,11
// checksum: b8ed039d98098c03

//! Accurate values for `applied::statistics::poisson_deviance`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
    0.333_333_333_333_333_3,    // 1/3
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
];

/// Stands in for `observed * (observed / expected).ln() - (observed - expected)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.7 ulps. Sampled at 748
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(observed: f64, expected: f64) -> Option<f64> {
    let expected_minus_observed = expected - observed;
    let offset = observed / expected - 1.0;
    let sum = 0.5 + offset * SERIES.iter().rfold(0.0, |tail, term| term + offset * tail);
    let square = expected_minus_observed * expected_minus_observed;
    let product = square * (expected_minus_observed + observed * sum);
    // observed·ln(observed/expected) - (observed - expected) = (expected - observed)²·(expected -
    // observed + observed·(1/2 + (observed/expected - 1)·(1/3 - (observed/expected - 1)/4 +
    // (observed/expected - 1)²/5 + …)))/expected², a series without the terms that cancel.
    if offset.abs() <= 0.19 && product.is_normal() {
        return Some(product / (expected * expected));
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
            [1.000_000_000_000_004_7, 1.000_000_000_000_004_9, 2.465_190_328_815_65e-32],
            [2.000_000_000_013_407, 2.000_000_000_013_407_5, 4.930_380_657_598_272_3e-32],
            [0.150_864_489_444_070_16, 0.150_864_489_444_466_76, 5.212_992_815_646_742e-25],
            [97.0, 98.0, 0.005_119_483_782_657_541],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
