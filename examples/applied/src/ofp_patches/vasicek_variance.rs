// ofp-patch: 2
// function: applied::finance::Vasicek::variance 0319b0be29ba6af6
// splice: value site=30 inputs=38,4,40,33
// checksum: 9806f6191547230a

//! Accurate values for `applied::finance::Vasicek::variance`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 26] = [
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
    1.081_618_645_684_791_8e-18,
    -8.320_143_924_263_804e-20,
    6.163_069_757_202_541e-21,
    -4.402_192_749_313_886e-22,
];

/// Stands in for `self.sigma * self.sigma / (a * a) * sum`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.6 ulps. Sampled at 851
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, sum: f64, sum_3: f64, sigma: f64) -> Option<f64> {
    // (sigma²/a²)·(sum - 2 (1 - exp(-a·sum))/a + (1 - exp(-2 a·sum))/(2 a)) = sigma²·sum²·sum·(1/3
    // - (a·sum)/4 + 7 (a·sum)²/60 + …), the Taylor series about a = 0.
    if (a * sum).abs() <= 1.6 && sum_3.abs() < 0.25 * sum.abs() {
        let series = SERIES.iter().rfold(0.0, |tail, term| term + a * sum * tail);
        let product = sigma * sigma * (sum * sum * sum) * series;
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
        // a, sum, sum_3, sigma, then the true value.
        let cases: [[f64; 5]; 4] = [
            [0.084_699_697_551_814_02, 0.378_967_357_721_157_3, 0.000_127_064_276_502_109_05, 0.446_872_219_595_669_8, 0.003_536_929_985_173_263_6],
            [0.00109, 3.0, 1.066_671_552_729_658_9e-5, 0.417_700_004_869_459_74, 1.566_414_454_691_937_4],
            [9.053_161_199_345_138e-6, 0.787_130_832_688_259_1, 1.687_983_086_640_088e-12, 0.077_400_132_057_316_27, 0.000_973_869_132_847_796_6],
            [5.557_261_981_338_12e-6, 0.006_682_672_343_853_019, -1.250_623_823_251_251_2e-11, 0.294_916_477_531_996_5, 8.652_215_203_698_685e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3]), case[4]);
            let is_close = |got: f64| (got - truth).abs() <= 8.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
