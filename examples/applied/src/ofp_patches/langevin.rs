// ofp-patch: 2
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2,7
// checksum: d060f193d3f959db

//! Accurate values for `applied::physics::langevin`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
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
    -2.600_369_646_013_727_4e-20,
    2.634_725_304_415_38e-21,
    -2.669_534_864_157_395e-22,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 19] = [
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
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 985
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(field: f64, moment: f64, x: f64) -> Option<f64> {
    let field_squared = field * field;
    let moment_squared = moment * moment;
    let size = (field_squared * field_squared * (moment_squared * moment_squared)).abs();
    // 1/tanh(field·moment) - 1/(field·moment) = moment·(1/3 - (field²·moment²)/45 + 2
    // (field²·moment²)²/945 + …)·field, the Taylor series about field = 0.
    if (field_squared * moment_squared).abs() <= 2.9e-16
        && size <= 0.1
        && !(x * SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail)).is_normal()
    {
        return Some(moment * 0.333_333_333_333_333_3 * field);
    }
    // 1/tanh(field·moment) - 1/(field·moment) = field·moment·(1/3 - (field·moment)²/45 + 2
    // (field·moment)⁴/945 + …), the Taylor series about field·moment = 0.
    if x.abs() <= 1.1 {
        let product = x * SERIES_2.iter().rfold(0.0, |tail, term| term + x * x * tail);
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
        let cases: [[f64; 4]; 4] = [
            [0.488_989_753_190_016_53, 0.110_670_149_852_924_57, 0.054_116_569_262_083_73, 0.018_035_335_492_701_064],
            [0.462_696_638_003_164_85, 0.002_548_000_000_557_795, 0.001_178_951_033_890_153_8, 0.000_392_983_641_548_852_74],
            [0.000_199_026_434_792_418_8, 3.477_315_784_839_548, 0.000_692_077_763_304_016_9, 0.000_230_692_580_401_658_98],
            [2.393_207_121_763_098_2e-5, 0.007_316_262_580_431_069, 1.750_933_171_217_649_6e-7, 5.836_443_904_058_82e-8],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
