// ofp-patch: 2
// function: elementary::functions::x_tan d95dad99e1805df8
// splice: value site=0 inputs=3
// checksum: 3a6bb2dab62364a5

//! Accurate values for `elementary::functions::x_tan`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 12] = [
    0.333_333_333_333_333_3,      // 1/3
    0.022_222_222_222_222_223,    // 1/45
    0.002_116_402_116_402_116_5,  // 2/945
    0.000_211_640_211_640_211_65, // 1/4725
    2.137_779_915_557_693_5e-5,   // 2/93555
    2.164_404_280_806_397_2e-6,   // 1382/638512875
    2.192_594_785_187_377_8e-7,   // 4/18243225
    2.221_460_878_997_967_8e-8,   // 3617/162820783125
    2.250_784_651_680_899_4e-9,   // 87734/38979295480125
    2.280_515_120_459_218_3e-10,
    2.310_643_259_900_262_4e-11,
    2.341_170_681_982_488_2e-12,
];

/// Stands in for `1.0 / x - 1.0 / x.tan()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 539
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 1/x - 1/(tan x) = x·(1/3 + x²/45 + 2 x⁴/945 + …), the Taylor series about x = 0.
    if x.abs() <= 0.64 {
        return Some(x * SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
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
            [0.040_458_338_128_256_08, 0.013_487_584_612_839_15],
            [0.003_936_767_578_125, 0.001_312_257_215_211_912_1],
            [-3.654_569_004_161_501e-9, -1.218_189_668_053_833_5e-9],
            [2.137_756_107_563_907_3e-78, 7.125_853_691_879_691e-79],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
