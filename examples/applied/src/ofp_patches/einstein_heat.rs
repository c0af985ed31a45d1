// ofp-patch: 2
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2,6
// checksum: b32486ca4b3ea9cf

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
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1174
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(theta: f64, temperature: f64, x: f64) -> Option<f64> {
    // (exp(theta/temperature) - 1)² overflows, so x²·exp x/(exp x - 1)² =
    // (theta²/(temperature²·exp_m1(-x)²))·exp(-x) is used, computed with what that rounding lost
    // put back.
    if !(x.exp() - 1.0).powi(2).is_finite() {
        let exponential = (-x).exp();
        let growth = (-x).exp_m1();
        let product = exponential * ((-x).mul_add(temperature, theta) / temperature);
        let ratio = theta * theta / (temperature * temperature * (growth * growth));
        return Some(ratio * (exponential - product));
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
        let cases: [[f64; 4]; 8] = [
            [58.272_098_338_025_52, 0.164_197_006_434_498_86, 354.891_356_446_692_04, 9.393_621_652_298_428e-150],
            [38.021_992_376_452_005, 0.107_135_352_321_681_13, 354.896_787_591_535_66, 9.343_027_784_329_469e-150],
            [68.910_676_896_011_14, 0.160_354_761_149_014_7, 429.738_888_962_415_84, 4.297_156_569_448_490_4e-182],
            [846.445_303_700_219_3, 1.551_665_122_848_211_5, 545.507_720_213_816_5, 3.652_658_564_300_869e-232],
            [1.146, 10000.0, 0.000_114_6, 0.999_999_998_905_57],
            [1.464_064_641_544_238_2, 1_006_631.926_070_535, 1.454_419_041_982_233_7e-6, 0.999_999_999_999_823_7],
            [1.209_939_533_801_505_8, 4_769_130_446.056_261, 2.537_023_357_794_797_7e-10, 1.0],
            [3.077_623_441_592_822, 6.445e11, 4.775_210_925_667_683e-12, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
