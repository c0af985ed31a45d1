// ofp-patch: 2
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2,6
// checksum: 20abe246ee06f7be

//! Accurate values for `applied::physics::einstein_heat`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

use ofp_runtime::numbers::Precise;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    1.0,
    -0.083_333_333_333_333_33,     // -1/12
    0.004_166_666_666_666_667,     // 1/240
    -0.000_165_343_915_343_915_33, // -1/6048
    5.787_037_037_037_037e-6,      // 1/172800
    -1.878_908_128_908_128_8e-7,   // -1/5322240
    5.812_609_152_556_243e-9,      // 691/118879488000
    -1.739_729_748_989_008_3e-10,  // -1/5748019200
];

/// Stands in for `x * x * x.exp() / (x.exp() - 1.0).powi(2)`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 1257
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(theta: f64, temperature: f64, x: f64) -> Option<f64> {
    // (exp(theta/temperature) - 1)² overflows, so the same formula is computed with twice the
    // digits.
    if x.abs() > 4.0 {
        let [theta, temperature] = [theta, temperature].map(Precise::new);
        let x = theta / temperature;
        let exp_x = x.exp();
        return (x * x * exp_x / (exp_x - 1.0).powi(2)).rounded();
    }
    // x²·exp x/(exp x - 1)² = 1 - x²/12 + x⁴/240 + …, the Taylor series about theta/temperature =
    // 0.
    if x.abs() <= 0.44 {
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
            [4.815_452_966_318_919, 0.011_568_242_613_629_294, 416.264_866_423_662_5, 2.865_530_374_052_598e-176],
            [3.202_488_052_139_131, 0.007_589_457_804_151_323, 421.965_328_061_698_53, 9.847_817_761_415_524e-179],
            [-45.351_269_832_101_09, -0.097_476_200_086_903_32, 465.254_798_521_781_77, 1.895_789_200_909_330_5e-197],
            [579.587_690_808_579_7, 1.374_003_081_881_740_6, 421.824_156_329_268_25, 1.133_338_039_832_045_7e-178],
            [1.226_765_791_780_504_8, 16_909.767_246_483_072, 7.254_776_330_736_605e-5, 0.999_999_999_561_401_8],
            [2.726_378_487_467_205_2, 51_930.042_060_690_25, 5.250_098_746_850_44e-5, 0.999_999_999_770_303_8],
            [165.332_510_514_376_28, 3_055_535.031_792_033_5, 5.410_918_506_714_380_6e-5, 0.999_999_999_756_016_4],
            [3.0, 6.445e11, 4.654_771_140_418_929_6e-12, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
