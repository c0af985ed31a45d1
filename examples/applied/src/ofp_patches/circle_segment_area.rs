// ofp-patch: 1
// function: applied::geometry::Circle::segment_area 9499e644044e654a
// splice: value site=0 inputs=3,8
// checksum: b894c57a9f2848f7

//! Accurate values for `applied::geometry::Circle::segment_area`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    0.08333333333333333,     // 1/12
    -0.004166666666666667,   // -1/240
    9.92063492063492e-5,     // 1/10080
    -1.3778659611992946e-6,  // -1/725760
    1.252605419272086e-8,    // 1/79833600
    -8.029521918410807e-11,  // -1/12454041600
    3.823581865909908e-13,   // 1/2615348736000
    -1.4057286271727603e-15, // -1/711374856192000
    4.110317623312165e-18,
];

/// Stands in for `self.radius * self.radius * (angle - angle.sin()) / 2.0`, or gives `None` where
/// that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 3.0 ulps. Sampled at
/// 1104 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, angle: f64) -> Option<f64> {
    // Taylor series about `angle = 0.0`.
    if angle.abs() <= 1.3 && radius.abs() < 1e154 {
        let t = radius * radius * polynomial(&SERIES_1, angle * angle);
        return Some(t * angle * angle * angle);
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [1.584986926996267, 0.30933622400017957, 0.006167147965363465],
            [0.2818793880874375, 0.013876570164761843, 1.7692435481777557e-8],
            [18.848592176938826, 3.6746071317808416e-6, 1.4689578361929327e-15],
            [39.73, 2.963000002869412e-9, 3.421770200200499e-24],
            [730.9318973550514, 2.4663226419846383e-12, 6.679166242516003e-31],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 8.0);
        }
    }
}
