// ofp-patch: 1
// function: special::functions::bj_tan 32d3cc5144b904fe
// splice: value site=0 inputs=4 through=3
// call: 3 sph_j0(x)
// checksum: 39b1efe4f5fbabf5

//! Accurate values for `special::functions::bj_tan`.
//!
//! `sph_j0` is taken to compute `sph_j0(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 4] = [
    0.16666666666666666,     // 1/6
    -0.06388888888888888,    // -23/360
    -0.0007275132275132275,  // -11/15120
    -0.00023644179894179894, // -143/604800
];

/// Stands in for `(1.0 - sph_j0(x)) / (x * x.tan())`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 0.9 ulps. Sampled at 681
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(polynomial(&SERIES_1, x * x));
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
            [0.01, 0.1666602777705024],
            [-0.0032050370007686026, 0.16666601038317308],
            [-7.928371447869521e-18, 0.16666666666666666],
            [-5.587918609207772e-155, 0.16666666666666666],
            [0.0, 0.16666666666666666],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
