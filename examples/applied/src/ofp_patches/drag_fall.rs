// ofp-patch: 2
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: 2ebe15b928cec7c1

//! Accurate values for `applied::physics::drag_fall`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 9] = [
    0.5,                          // 1/2
    -0.166_666_666_666_666_66,    // -1/6
    0.041_666_666_666_666_664,    // 1/24
    -0.008_333_333_333_333_333,   // -1/120
    0.001_388_888_888_888_889,    // 1/720
    -0.000_198_412_698_412_698_4, // -1/5040
    2.480_158_730_158_73e-5,      // 1/40320
    -2.755_731_922_398_589_3e-6,  // -1/362880
    2.755_731_922_398_589e-7,     // 1/3628800
];

/// Stands in for `gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.1 ulps. Sampled at 1089
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    let drag_times_time = drag * time;
    let time_squared = time * time;
    // (gravity/drag)·(time - (1 - exp(-drag·time))/drag) = gravity·time²·(1/2 - (drag·time)/6 +
    // (drag·time)²/24 + …), the Taylor series about drag = 0.
    if drag_times_time.abs() <= 0.09 && time_squared.is_normal() {
        let series = SERIES.iter().rfold(0.0, |tail, term| term + drag_times_time * tail);
        return Some(gravity * time_squared * series);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // gravity, drag, time, then the true value.
        let cases: [[f64; 4]; 4] = [
            [5.220_701_994_135_842, 0.004_854_688_517_410_525, 1.206_005_241_559_289, 3.789_222_836_193_381],
            [18.233_201_337_652_17, 0.000_651_111_629_528_574_7, 3.191_594_145_430_289, 92.799_891_846_442_89],
            [14.392_726_609_400_647, 3.109_818_892_233_958e-6, 11.592_080_830_482_619, 967.009_327_633_475_8],
            [4.0, 3.6e-9, 33.0, 2_177.999_913_751_202_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
