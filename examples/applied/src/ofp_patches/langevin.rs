// ofp-patch: 2
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2,7
// checksum: f2c5bad9245b029c

//! Accurate values for `applied::physics::langevin`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 19] = [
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
    2.499_967_277_122_081e-17,
    -2.532_996_435_740_635e-18,
    2.566_461_970_282_629e-19,
];

/// Stands in for `1.0 / x.tanh() - 1.0 / x`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 1043
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(field: f64, moment: f64, x: f64) -> Option<f64> {
    let field_squared = field * field;
    let moment_squared = moment * moment;
    let size = (field_squared * field_squared * (moment_squared * moment_squared)).abs();
    // 1/tanh(field·moment) - 1/(field·moment) = moment·(1/3 - (field²·moment²)/45 + 2
    // (field²·moment²)²/945 + …)·field, the Taylor series about field = 0.
    if (field_squared * moment_squared).abs() <= 2.9e-16 && size <= 0.0064 {
        return Some(moment * 0.333_333_333_333_333_3 * field);
    }
    // 1/tanh(field·moment) - 1/(field·moment) = field·moment·(1/3 - (field·moment)²/45 + 2
    // (field·moment)⁴/945 + …), the Taylor series about field·moment = 0.
    if x.abs() <= 1.1 {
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
            [4.658_467_791_669_555e-8, 0.365_557_671_051_820_5, 1.702_938_636_592_64e-8, 5.676_462_121_975_466e-9],
            [3.961_451_613_510_933e-8, 0.429_786_763_022_218_35, 1.702_579_465_840_008e-8, 5.675_264_886_133_36e-9],
            [2.898_420_828_841_239e-8, 0.231_453_742_400_109_46, 6.708_503_478_857_318_6e-9, 2.236_167_826_285_772_7e-9],
            [2.083_426_612_417_701_4e-11, 2.149_299_552_279_599, 4.477_907_885_276_767e-11, 1.492_635_961_758_922_3e-11],
            [0.488_989_753_190_016_53, 0.110_670_149_852_924_57, 0.054_116_569_262_083_73, 0.018_035_335_492_701_064],
            [0.079_093_411_143_382_11, 0.032_510_564_200_221_81, 0.002_571_371_420_791_463_6, 0.000_857_123_429_113_352_5],
            [0.056_397_293_846_148_33, 0.002_548, 0.000_143_700_304_719_985_95, 4.790_010_150_738_688_6e-5],
            [0.002_681_093_332_724_865_3, 0.002_636_785_963_294_564, 7.069_469_266_011_567e-6, 2.356_489_755_329_337_4e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
