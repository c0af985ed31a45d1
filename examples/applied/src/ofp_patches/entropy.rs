// ofp-patch: 1
// function: applied::statistics::entropy ea58e2f068670392
// splice: value site=0 inputs=3
// checksum: 756e0d0a128f8697

//! Accurate values for `applied::statistics::entropy`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    1.0,
    -0.5,                  // -1/2
    -0.16666666666666666,  // -1/6
    -0.08333333333333333,  // -1/12
    -0.05,                 // -1/20
    -0.03333333333333333,  // -1/30
    -0.023809523809523808, // -1/42
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 14] = [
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
/// Inside its regions the original loses up to 2.3e14 ulps, and this at most 1.4 ulps. Sampled at
/// 1067 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(p: f64) -> Option<f64> {
    // Series about `p = 0.0`.
    if p != 0.0 && p.abs() <= 0.0072 {
        return Some(p * (polynomial(&SERIES_1, p) - p.ln()));
    }
    // Series about `p = 0.0`.
    if p > 0.0 && p < 0.07 {
        return Some(p * (polynomial(&SERIES_2, p) - p.ln()));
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
            [0.007102481434503375, 0.04221538382729153],
            [5.648138427516826e-5, 0.000608958066869514],
            [4.278502382503315e-17, 1.6553672702931666e-15],
            [2.067556613567868e-21, 1.00540976406477e-19],
            [3.338e-29, 2.222093110193597e-27],
            [0.00728392296361052, 0.04310942356256447],
            [0.007220319185704369, 0.042796544751911095],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
