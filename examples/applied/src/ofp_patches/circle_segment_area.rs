// ofp-patch: 1
// function: applied::geometry::Circle::segment_area 9499e644044e654a
// splice: value site=0 inputs=3,8
// checksum: 2549d2856c85025d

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
/// 957 inputs that it was not fitted to, seams and extremes among them.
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
            [3.8287760451779866, 0.01500927819046781, 4.1306006753971e-6],
            [92.86989237893343, 4.107608072037494e-6, 4.981218982065829e-14],
            [0.8484068851297846, 5.081249633895333e-11, 7.869347389860369e-33],
            [0.002776842949317175, 1.079e-12, 8.072084952367798e-43],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 8.0);
        }
    }
}
