// ofp-patch: 1
// function: special::functions::di_tan faf8d60b75a99ce5
// splice: value site=0 inputs=4 through=3
// call: 3 dilog(x)
// checksum: 6975fc7c56e6ffef

//! Accurate values for `special::functions::di_tan`.
//!
//! `dilog` is taken to compute `dilog(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    0.25,                  // 1/4
    -0.2847222222222222,   // -41/144
    0.022569444444444444,  // 13/576
    -0.008890817901234568, // -4609/518400
    0.008899016203703704,  // 6151/691200
    0.004286260784535007,  // 3135683/731566080
    0.0048472146904350736, // 70921157/14631321600
    0.0035961409491235266, // 47354665271/13168189440000
];

/// Stands in for `1.0 / dilog(x) - 1.0 / x.tan()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 515
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(-polynomial(&SERIES_1, x));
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
            [0.01, -0.247155025920828],
            [-0.00619442125688068, -0.2517645575207928],
            [-7.188599035174717e-18, -0.25],
            [3.1464381830532956e-229, -0.25],
            [-0.0, -0.25],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
