// ofp-patch: 2
// function: applied::geometry::Circle::segment_area 9499e644044e654a
// splice: value site=0 inputs=3,8
// checksum: 78722f83f1e393ea

//! Accurate values for `applied::geometry::Circle::segment_area`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    0.083_333_333_333_333_33,     // 1/12
    -0.004_166_666_666_666_667,   // -1/240
    9.920_634_920_634_92e-5,      // 1/10080
    -1.377_865_961_199_294_6e-6,  // -1/725760
    1.252_605_419_272_086e-8,     // 1/79833600
    -8.029_521_918_410_807e-11,   // -1/12454041600
    3.823_581_865_909_908e-13,    // 1/2615348736000
    -1.405_728_627_172_760_3e-15, // -1/711374856192000
];

/// Stands in for `self.radius * self.radius * (angle - angle.sin()) / 2.0`, or gives `None` where
/// that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.5 ulps. Sampled at 925
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, angle: f64) -> Option<f64> {
    // radius²·(angle - sin(angle))/2 = radius²·angle²·angle·(1/12 - angle²/240 + angle⁴/10080 + …),
    // the Taylor series about angle = 0.
    if angle.abs() <= 0.94 {
        let angle_squared = angle * angle;
        let series = SERIES.iter().rfold(0.0, |tail, term| term + angle_squared * tail);
        return Some(radius * radius * (angle_squared * angle) * series);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, angle, then the true value.
        let cases: [[f64; 3]; 4] = [
            [15.257_692_373_342_44, 0.036_466_865_800_285_02, 0.000_940_725_469_004_146_7],
            [0.046_707_135_147_900_31, 0.008_293_698_015_153_103, 1.037_118_483_904_047_5e-10],
            [6.388, 6.206e-5, 8.128_003_511_128_568e-13],
            [25.464_195_604_118_746, 5.934_010_600_493_864e-9, 1.129_077_182_158_320_7e-23],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
