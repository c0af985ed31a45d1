// ofp-patch: 1
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: value site=0 inputs=4,7,16
// checksum: 0236dd0cfdb86ba9

//! Accurate values for `applied::geometry::third_side`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    -0.5,                    // -1/2
    0.041666666666666664,    // 1/24
    -0.001388888888888889,   // -1/720
    2.48015873015873e-5,     // 1/40320
    -2.755731922398589e-7,   // -1/3628800
    2.08767569878681e-9,     // 1/479001600
    -1.1470745597729725e-11, // -1/87178291200
    4.779477332387385e-14,   // 1/20922789888000
    -1.5619206968586225e-16,
];

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 1052
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    // A series without the terms that cancel.
    let t = a * a;
    if angle.abs() <= 1.1 && (t + b * b).is_normal() && a.abs() < 1e153 {
        let u = b - a;
        let v = angle * angle;
        let w = polynomial(&SERIES_1, v);
        return Some((u * (u - 2.0 * a * v * w) - 2.0 * t * v * w).sqrt());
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
            [1.9550526074808012, 1.9550526074808012, 0.10351194510650749, 0.2022809622708463],
            [0.1454556399317026, 0.1454556399317026, 0.012885621689946614, 0.0018742733819770586],
            [1.306, 1.30600000001306, 1.0615560129441507e-9, 1.3864536649998002e-9],
            [25.610458780577137, 25.61045909588215, 1.4353058242089007e-11, 3.153052265922935e-7],
            [1.390066521861558e-55, 1.3900665218580097e-55, 8.733281808903187e-301, 3.548377290247459e-67],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 4.0);
        }
    }
}
