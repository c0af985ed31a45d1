// ofp-patch: 2
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2,7
// checksum: 5a77b539e776065a

//! Accurate values for `applied::physics::langevin`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 12] = [
    0.333_333_333_333_333_3,       // 1/3
    -0.022_222_222_222_222_223,    // -1/45
    0.002_116_402_116_402_116_5,   // 2/945
    -0.000_211_640_211_640_211_65, // -1/4725
    2.137_779_915_557_693_5e-5,    // 2/93555
    -2.164_404_280_806_397_2e-6,   // -1382/638512875
    2.192_594_785_187_377_8e-7,    // 4/18243225
    -2.221_460_878_997_967_8e-8,   // -3617/162820783125
    2.250_784_651_680_899_4e-9,    // 87734/38979295480125
    -2.280_515_120_459_218_3e-10,
    2.310_643_259_900_262_4e-11,
    -2.341_170_681_982_488_2e-12,
];

/// Stands in for `1.0 / x.tanh() - 1.0 / x`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.8 ulps. Sampled at 1049
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(field: f64, moment: f64, x: f64) -> Option<f64> {
    let field_squared = field * field;
    let moment_squared = moment * moment;
    let product = field_squared * moment_squared;
    let size = (field_squared * field_squared * (moment_squared * moment_squared)).abs();
    // 1/tanh(field·moment) - 1/(field·moment) = field·moment·(1/3 - (field²·moment²)/45 + 2
    // (field²·moment²)²/945 + …), the Taylor series about field = 0.
    if product.abs() <= 0.41 && size <= 0.1 {
        return Some(x * SERIES.iter().rfold(0.0, |tail, term| term + product * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // field, moment, x, then the true value.
        let cases: [[f64; 4]; 4] = [
            [0.488_989_753_190_016_53, 0.110_670_149_852_924_57, 0.054_116_569_262_083_73, 0.018_035_335_492_701_064],
            [0.424_963_452_587_063_25, 0.002_548, 0.001_082_806_877_191_837_1, 0.000_360_935_597_518_185],
            [0.000_115_221_684_125_791_28, 1.631_028_160_888_015, 0.000_187_929_811_554_109_16, 6.264_327_037_054_232e-5],
            [4.221e-7, 1.0, 4.221e-7, 1.406_999_999_999_983_4e-7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
