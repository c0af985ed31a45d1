// ofp-patch: 1
// function: special::functions::exp_bi 265adf5c52a5beef
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_i1(x)
// checksum: b83237ab7cdd5fdb

//! Accurate values for `special::functions::exp_bi`.
//!
//! `bessel_i1` is taken to compute `bessel_i1(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    0.5,                   // 1/2
    0.125,                 // 1/8
    0.08333333333333333,   // 1/12
    0.033854166666666664,  // 13/384
    0.010677083333333334,  // 41/3840
    0.004578993055555556,  // 211/46080
    0.0015206473214285714, // 109/71680
];

/// Stands in for `(bessel_i1(x).exp() - 1.0) / x`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 387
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
            [0.01, 0.5012583672947303],
            [-0.007591850634638712, 0.49905580690895],
            [-4.1262906259264116e-11, 0.4999999999948421],
            [-2.3452024530236846e-124, 0.5],
            [0.0, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
