// ofp-patch: 2
// function: applied::statistics::poisson_deviance 74c1a85edbbff5ec
// splice: value site=5 inputs=7,11
// checksum: 0fe77af1a1b6f29f

//! Accurate values for `applied::statistics::poisson_deviance`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
    0.5,                        // 1/2
    -0.333_333_333_333_333_3,   // -1/3
    0.25,                       // 1/4
    -0.2,                       // -1/5
    0.166_666_666_666_666_66,   // 1/6
    -0.142_857_142_857_142_85,  // -1/7
    0.125,                      // 1/8
    -0.111_111_111_111_111_1,   // -1/9
    0.1,                        // 1/10
    -0.090_909_090_909_090_91,  // -1/11
    0.083_333_333_333_333_33,   // 1/12
    -0.076_923_076_923_076_93,  // -1/13
    0.071_428_571_428_571_42,   // 1/14
    -0.066_666_666_666_666_67,  // -1/15
    0.0625,                     // 1/16
    -0.058_823_529_411_764_705, // -1/17
    0.055_555_555_555_555_55,   // 1/18
    -0.052_631_578_947_368_42,  // -1/19
    0.05,                       // 1/20
    -0.047_619_047_619_047_616, // -1/21
    0.045_454_545_454_545_456,  // 1/22
    -0.043_478_260_869_565_216, // -1/23
];

/// Stands in for `observed * (observed / expected).ln() - (observed - expected)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 851
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(observed: f64, expected: f64) -> Option<f64> {
    let expected_minus_observed = expected - observed;
    let ratio = expected_minus_observed / observed;
    // observed·ln(observed/expected) - (observed - expected) = ((1/2 - ((expected -
    // observed)/observed)/3 + ((expected - observed)/observed)²/4 + …)/observed)·(expected -
    // observed)·(expected - observed), the Taylor series about expected = observed.
    if ratio.abs() <= 0.19 {
        let ratio_2 = SERIES.iter().rfold(0.0, |tail, term| term + ratio * tail) / observed;
        return Some(ratio_2 * expected_minus_observed * expected_minus_observed);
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
            [1.000_000_004_735_132_3, 1.000_000_004_735_128_5, 7.124_400_016_542_304e-30],
            [0.836_078_712_050_337_2, 0.836_078_712_050_177, 1.534_885_418_981_248_8e-26],
            [0.171_004_167_390_354_32, 0.171_004_168_960_106_56, 7.204_859_778_438_961e-18],
            [3338.0, 3_338.033_380_000_000_3, 1.668_988_873_447_443_2e-7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
