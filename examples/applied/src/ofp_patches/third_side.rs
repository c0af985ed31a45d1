// ofp-patch: 1
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: value site=0 inputs=4,7,16
// checksum: 86391dd85db30845

//! Accurate values for `applied::geometry::third_side`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    -0.5,                    // -1/2
    0.041666666666666664,    // 1/24
    -0.001388888888888889,   // -1/720
    2.48015873015873e-5,     // 1/40320
    -2.755731922398589e-7,   // -1/3628800
    2.08767569878681e-9,     // 1/479001600
    -1.1470745597729725e-11, // -1/87178291200
];

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 1059
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    // A series without the terms that cancel.
    if angle.abs() <= 0.52 && (1e-153..1e153).contains(&a.abs()) && b.abs() < 1e153 {
        let t = b - a;
        let u = angle * angle;
        let v = polynomial(&SERIES_1, u);
        let w = (t * (t - 2.0 * a * u * v) - 2.0 * (a * a) * u * v).sqrt();
        return Some(w);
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
            [5.731092770897688, 5.69801521523241, 0.06449014926983837, 0.36994875586174614],
            [1.306, 1.3060000000130136, 1.082e-9, 1.4131519217741356e-9],
            [0.1445444016801518, 0.1445444, 1.4070140129936081e-11, 1.6801530541187186e-9],
            [43.62803093624747, 43.62803093624747, 1.3954385845093587e-12, 6.088023773460768e-11],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 4.0);
        }
    }
}
