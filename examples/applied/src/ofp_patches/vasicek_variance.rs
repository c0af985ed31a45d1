// ofp-patch: 2
// function: applied::finance::Vasicek::variance 0319b0be29ba6af6
// splice: value site=30 inputs=38,4,40,33
// checksum: b6e730e51ff71095

//! Accurate values for `applied::finance::Vasicek::variance`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
    0.333_333_333_333_333_3,       // 1/3
    -0.25,                         // -1/4
    0.116_666_666_666_666_67,      // 7/60
    -0.041_666_666_666_666_664,    // -1/24
    0.012_301_587_301_587_301,     // 31/2520
    -0.003_125,                    // -1/320
    0.000_699_955_908_289_241_6,   // 127/181440
    -0.000_140_542_328_042_328_04, // -17/120960
    2.560_325_476_992_143_6e-5,    // 73/2851200
    -4.271_384_479_717_813_4e-6,   // -31/7257600
    6.574_572_546_794_769e-7,      // 2047/3113510400
    -9.394_540_644_540_644e-8,     // -1/10644480
    1.252_758_362_546_722_3e-8,    // 8191/653837184000
    -1.566_043_542_730_050_6e-9,   // -5461/3487131648000
    1.842_460_397_062_793_6e-10,   // 4681/25406244864000
    -2.047_209_457_372_596_7e-11,  // -257/12553673932800
    2.154_973_764_820_595_2e-12,
    -2.154_981_985_455_841_8e-13,  // -73/338749931520000
    2.052_367_710_260_443e-14,
    -1.865_790_606_867_772e-15,
    1.622_427_388_301_662e-16,
    -1.352_023_145_932_232_5e-17,
];

/// Stands in for `self.sigma * self.sigma / (a * a) * sum`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 3.0 ulps. Sampled at 817
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, sum: f64, sum_3: f64, sigma: f64) -> Option<f64> {
    // (sigma²/a²)·(sum - 2 (1 - exp(-a·sum))/a + (1 - exp(-2 a·sum))/(2 a)) = sigma²·sum²·sum·(1/3
    // - (a·sum)/4 + 7 (a·sum)²/60 + …), the Taylor series about a = 0.
    if (a * sum).abs() <= 1.0 && sum_3.abs() < 0.25 * sum.abs() {
        let series = SERIES.iter().rfold(0.0, |tail, term| term + a * sum * tail);
        return Some(sigma * sigma * (sum * sum * sum) * series);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a, sum, sum_3, sigma, then the true value.
        let cases: [[f64; 5]; 4] = [
            [0.046_467_606_097_965_69, 0.381_122_274_278_888_45, 3.931_997_478_101_579e-5, 0.356_078_058_513_541_8, 0.002_308_889_022_016_84],
            [0.336_162_437_587_387_23, 0.020_982_451_343_803_308, 3.461_384_119_121_669e-7, 0.020_732_436_456_465_015, 1.316_594_735_902_983_9e-9],
            [0.000_177_895_584_911_289_83, 4.671_527_430_183_305, 1.074_769_374_831_419e-6, 0.003_087_377_673_407_637_5, 0.000_323_716_104_600_765_3],
            [0.001_080_236_841_448_565_6, 0.003_739_226_257_119_487_6, 5.876_375_774_871_434e-16, 0.001_224_987_951_327_670_6, 2.615_087_940_475_852e-14],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3]), case[4]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
