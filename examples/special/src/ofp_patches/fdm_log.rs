// ofp-patch: 1
// function: special::functions::fdm_log 226b2c1b4f4a3c89
// splice: value site=0 inputs=5 through=4
// call: 4 fermi_dirac_m1(x)
// checksum: 9975467d55184dba

//! Accurate values for `special::functions::fdm_log`.
//!
//! `fermi_dirac_m1` is taken to compute `fermi_dirac_m1(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    0.5,                   // 1/2
    0.25,                  // 1/4
    -0.08333333333333333,  // -1/12
    0.0,
    -0.005555555555555556, // -1/180
    0.009722222222222222,  // 7/720
    -0.006803902116402117, // -823/120960
    0.004865244708994709,  // 1177/241920
];

/// Stands in for `(2.0 * fermi_dirac_m1(x) - 1.0) / (1.0 + x).ln()`, or gives `None` where that is
/// to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 389
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(polynomial(&SERIES_1, x));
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
            [0.01, 0.5024916666120766],
            [0.0064160641937090175, 0.5016005855491398],
            [2.490434772836497e-16, 0.5000000000000001],
            [-3.261614668833355e-86, 0.5],
            [-0.0, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
