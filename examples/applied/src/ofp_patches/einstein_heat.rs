// ofp-patch: 2
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2,6
// checksum: 7997bae36755af15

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
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 1216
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
        let cases: [[f64; 4]; 7] = [
            [29.505_350_375_255_28, 0.082_718_295_739_628_2, 356.696_787_711_016_95, 1.560_097_643_962_612_3e-150],
            [360.577_420_849_805_15, 1.009_046_377_929_253_1, 357.344_745_233_391_2, 8.190_752_599_958_941e-151],
            [403.365_526_477_582_4, 1.0, 403.365_526_477_582_4, 1.076_403_789_403_535_2e-170],
            [1.146, 614.843_373_288_648_2, 0.001_863_889_324_967_956_7, 0.999_999_710_493_099],
            [1.983_051_779_299_865_6, 13_079_587.173_720_315, 1.516_142_484_438_836_4e-7, 0.999_999_999_999_998_1],
            [1_766.853_198_703_693_1, 119_216_683.093_214_48, 1.482_051_968_617_685_9e-5, 0.999_999_999_981_696],
            [1_211.271_339_465_136_9, 5_488_840_018.142_085, 2.206_789_295_118_023_1e-7, 0.999_999_999_999_995_9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 18.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
