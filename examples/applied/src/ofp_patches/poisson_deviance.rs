// ofp-patch: 2
// function: applied::statistics::poisson_deviance 74c1a85edbbff5ec
// splice: value site=5 inputs=7,11
// checksum: 345c72ed21060202

//! Accurate values for `applied::statistics::poisson_deviance`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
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
    0.041_666_666_666_666_664,  // 1/24
];

/// Stands in for `observed * (observed / expected).ln() - (observed - expected)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.1 ulps. Sampled at 752
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(observed: f64, expected: f64) -> Option<f64> {
    let expected_minus_observed = expected - observed;
    let offset = observed / expected - 1.0;
    let difference = 0.5 - offset * SERIES.iter().rfold(0.0, |tail, term| term + offset * tail);
    let square = expected_minus_observed * expected_minus_observed;
    let product = square * (expected_minus_observed + observed * difference);
    // observed·ln(observed/expected) - (observed - expected) = (expected - observed)²·(expected -
    // observed + observed·(1/2 - (observed/expected - 1)·(-1/3 + (observed/expected - 1)/4 -
    // (observed/expected - 1)²/5 + …)))/expected², the Taylor series about observed/expected = 1.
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
            [1.019_654_423_300_188, 1.019_654_412_440_666_3, 5.782_802_990_236_297e-17],
            [1.428_924_362_459_540_7, 1.428_924_442_707_109_5, 2.253_328_527_510_437e-15],
            [0.153_187_994_503_402_73, 0.153_188_022_312_221_76, 2.524_121_829_843_552_5e-15],
            [178.996_602_909_175_83, 179.287_175_520_942_58, 0.000_235_594_355_755_542_13],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
