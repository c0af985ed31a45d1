// ofp-patch: 2
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: e2e248d7568f59ea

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
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 1108
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    let drag_times_time = drag * time;
    let time_squared = time * time;
    // (gravity/drag)·(time - (1 - exp((-drag)·time))/drag) = gravity·time²·(1/2 - (drag·time)/6 +
    // (drag·time)²/24 + …), the Taylor series about drag = 0.
    if drag_times_time.abs() <= 0.09 && drag_times_time.is_normal() && time_squared.is_normal() {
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
            [1.942_205_428_781_381, 0.000_736_145_440_436_926_7, 1.229_515_780_381_855_7, 1.467_581_961_846_917_5],
            [7.808_429_167_304_877, 0.000_591_891_744_998_888_1, 3.779_458_158_556_384, 55.727_425_498_008_11],
            [11.548_261_168_725_086, 0.001_264_513_915_848_678_2, 0.001_031_000_569_366_493_9, 6.137_679_731_849_304e-6],
            [13.350_386_377_964_055, 1.718_877_760_694_340_8e-8, 0.460_048_713_720_625_4, 1.412_770_050_521_537_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
