// ofp-patch: 2
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2,7
// checksum: 7d154b1739bb932b

//! Accurate values for `applied::physics::langevin`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 16] = [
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
    2.372_101_740_023_365_3e-13,
    -2.403_441_533_330_770_5e-14,
    2.435_195_402_918_336_7e-15,
    -2.467_368_804_517_207_5e-16,
];

/// Stands in for `1.0 / x.tanh() - 1.0 / x`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.8 ulps. Sampled at 1098
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(field: f64, moment: f64, x: f64) -> Option<f64> {
    let field_squared = field * field;
    let moment_squared = moment * moment;
    let size = (field_squared * field_squared * (moment_squared * moment_squared)).abs();
    // 1/tanh(field·moment) - 1/(field·moment) = field·moment·(1/3 - (field²·moment²)/45 + 2
    // (field²·moment²)²/945 + …), the Taylor series about field = 0.
    if (field_squared * moment_squared).abs() <= 2.9e-16 && size <= 0.1 {
        return Some(x * 0.333_333_333_333_333_3);
    }
    // 1/tanh(field·moment) - 1/(field·moment) = field·moment·(1/3 - (field·moment)²/45 + 2
    // (field·moment)⁴/945 + …), the Taylor series about field·moment = 0.
    if x.abs() <= 0.95 {
        let product = x * SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail);
        if product.is_normal() {
            return Some(product);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // field, moment, x, then the true value.
        let cases: [[f64; 4]; 8] = [
            [8.905_185_596_424_979e-8, 0.191_229_999_437_214_58, 1.702_938_636_592_64e-8, 5.676_462_121_975_466_5e-9],
            [3.582_129_563_503_239e-8, 0.474_817_480_719_314_3, 1.700_857_734_952_785e-8, 5.669_525_783_175_949e-9],
            [1e-5, 0.0009, 9.000_000_000_000_001e-9, 3e-9],
            [8.021e-9, 0.007_987, 6.406_372_7e-11, 2.135_457_566_666_666_4e-11],
            [0.488_989_753_190_016_53, 0.110_670_149_852_924_57, 0.054_116_569_262_083_73, 0.018_035_335_492_701_064],
            [0.462_696_634_645_736_96, 0.002_548, 0.001_178_951_025_077_337_7, 0.000_392_983_638_611_248_15],
            [0.040_148_753_609_428_434, 0.003_162_741_296_032_72, 0.000_126_980_121_024_782_03, 4.232_670_696_276_243e-5],
            [0.002_751_029_868_546_997_2, 0.002_548, 7.009_624_105_057_748_4e-6, 2.336_541_368_344_929_3e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
