// ofp-patch: 2
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2,6
// checksum: 5e3551add8f5ad9a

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
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1212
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
        let cases: [[f64; 4]; 6] = [
            [127.0, 0.25, 508.0, 6.167_804_758_811_402e-216],
            [63.0, 0.109_375, 576.0, 2.329_289_079_516_707e-245],
            [1.146, 589.201_757_482_553_1, 0.001_945_004_381_684_883_3, 0.999_999_684_746_555_9],
            [1.146, 37_203_487.109_385_25, 3.080_356_410_221_828e-8, 0.999_999_999_999_999_9],
            [5.024_357_018_481_851, 1.08e10, 4.652_182_424_520_232e-10, 1.0],
            [7.051_304_266_549_249, 420_894_419_192.681_3, 1.675_314_270_042_918_3e-11, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
