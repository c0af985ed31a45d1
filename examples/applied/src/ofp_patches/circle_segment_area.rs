// ofp-patch: 2
// function: applied::geometry::Circle::segment_area 9499e644044e654a
// splice: value site=0 inputs=3,8
// checksum: d79893a967150ef7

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
/// Where it answers, the original loses every digit, and this at most 2.5 ulps. Sampled at 928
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
            [4.0, 0.000_660_817_369_437_160_6, 3.847_539_405_996_872e-10],
            [0.017_111_572_060_307_077, 8.564_975_731_826_534e-5, 1.533_122_951_020_615_4e-17],
            [400.586_053_991_355_47, 3.366_450_174_573_751e-8, 5.101_841_691_258_721e-19],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
