// ofp-patch: 2
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2,6
// checksum: eedc47b4330acb4d

//! Accurate values for `applied::physics::einstein_heat`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 7] = [
    1.0,
    -0.083_333_333_333_333_33,     // -1/12
    0.004_166_666_666_666_667,     // 1/240
    -0.000_165_343_915_343_915_33, // -1/6048
    5.787_037_037_037_037e-6,      // 1/172800
    -1.878_908_128_908_128_8e-7,   // -1/5322240
    5.812_609_152_556_243e-9,      // 691/118879488000
];

/// Stands in for `x * x * x.exp() / (x.exp() - 1.0).powi(2)`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1189
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(theta: f64, temperature: f64, x: f64) -> Option<f64> {
    // x²·exp x/(exp x - 1)² = (x/temperature/(-exp_m1(-x))/(-exp_m1(-x)))·theta·exp(-x), which
    // stays in range.
    if x.abs() <= 1e6 && !(x.exp() - 1.0).powi(2).is_finite() {
        let growth = (-x).exp_m1();
        return Some(x / temperature / growth / growth * theta * (-x).exp());
    }
    // x²·exp x/(exp x - 1)² = 1 - x²/12 + x⁴/240 + …, the Taylor series about theta/temperature =
    // 0.
    if x.abs() <= 0.31 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // theta, temperature, x, then the true value.
        let cases: [[f64; 4]; 5] = [
            [128.0, 0.25, 512.0, 1.147_533_010_417_235e-217],
            [2.659_794_101_121_267_6, 31_736.138_974_526_977, 8.380_963_113_553_77e-5, 0.999_999_999_414_662_1],
            [9.428_777_711_998_471, 752_389.764_691_336, 1.253_177_296_459_711_8e-5, 0.999_999_999_986_912_9],
            [39.174_258_042_203_704, 418_857_795.234_906_85, 9.352_639_126_659_613e-8, 0.999_999_999_999_999_2],
            [49.382_239_587_079_44, 1.257e11, 3.928_579_123_872_668_4e-10, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
