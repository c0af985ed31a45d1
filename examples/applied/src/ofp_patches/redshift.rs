// ofp-patch: 2
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: 78598784097f20e3

//! Accurate values for `applied::physics::redshift`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 9] = [
    0.5,                     // 1/2
    0.375,                   // 3/8
    0.3125,                  // 5/16
    0.273_437_5,             // 35/128
    0.246_093_75,            // 63/256
    0.225_585_937_5,         // 231/1024
    0.209_472_656_25,        // 429/2048
    0.196_380_615_234_375,   // 6435/32768
    0.185_470_581_054_687_5, // 12155/65536
];

/// Stands in for `1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0`, or gives `None` where that is
/// to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 849
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    let ratio = schwarzschild / radius;
    // 1/√(1 - schwarzschild/radius) - 1 = (schwarzschild/radius)·(1/2 + 3 (schwarzschild/radius)/8
    // + 5 (schwarzschild/radius)²/16 + …), the Taylor series about schwarzschild/radius = 0.
    if ratio.abs() <= 0.015 {
        return Some(ratio * SERIES.iter().rfold(0.0, |tail, term| term + ratio * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, schwarzschild, then the true value.
        let cases: [[f64; 3]; 4] = [
            [412_323.597_616_827_76, 1.044_489_918_591_377_2, 1.266_592_439_825_617e-6],
            [3_332_126.387_889_716, 0.169_215_932_619_820_8, 2.539_158_473_697_313_2e-8],
            [15_846_836.165_975_124, 2_563.130_020_134_629_4, 8.088_179_127_046_475e-5],
            [455_533_649_029_472.06, 0.482_733_728_453_364_3, 5.298_551_813_700_736e-16],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
