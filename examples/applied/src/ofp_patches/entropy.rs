// ofp-patch: 1
// function: applied::statistics::entropy ea58e2f068670392
// splice: value site=0 inputs=3
// checksum: 45f287840ffc5afc

//! Accurate values for `applied::statistics::entropy`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 14] = [
    1.0,
    -0.5,                  // -1/2
    -0.16666666666666666,  // -1/6
    -0.08333333333333333,  // -1/12
    -0.05,                 // -1/20
    -0.03333333333333333,  // -1/30
    -0.023809523809523808, // -1/42
    -0.017857142857142856, // -1/56
    -0.013888888888888888, // -1/72
    -0.011111111111111112, // -1/90
    -0.00909090909090909,  // -1/110
    -0.007575757575757576, // -1/132
    -0.00641025641025641,  // -1/156
    -0.005494505494505495, // -1/182
];

/// Stands in for `-p * p.ln() - (1.0 - p) * (1.0 - p).ln()`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 2.3e14 ulps, and this at most 1.1 ulps. Sampled at
/// 607 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(p: f64) -> Option<f64> {
    // Series about `p = 0.0`.
    if p.abs() <= 0.093 && p > 0.0 {
        return Some(p * (polynomial(&SERIES_1, p) - p.ln()));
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
            [0.002038984663226116, 0.014669032951076615],
            [1.6261921496840388e-14, 5.325771179506344e-13],
            [1.2881284293097438e-21, 6.324851846388746e-20],
            [1.5942912351653848e-295, 1.0837930805718391e-292],
            [6.2848875942887e-311, 4.495365253371101e-308],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
