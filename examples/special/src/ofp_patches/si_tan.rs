// ofp-patch: 1
// function: special::functions::si_tan bf1ca38214ad8bf7
// splice: value site=0 inputs=3 through=2
// call: 2 si(x)
// checksum: daf9e021f36151da

//! Accurate values for `special::functions::si_tan`.
//!
//! `si` is taken to compute `si(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 4] = [
    0.3888888888888889,  // 7/18
    0.13166666666666665, // 79/600
    0.05399659863945578, // 127/2352
    0.02186918234371938, // 71423/3265920
];

/// Stands in for `(si(x) - x.tan()) / x.powi(3)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.7 ulps. Sampled at 540
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(-polynomial(&SERIES_1, x * x));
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
            [0.01, -0.3889020560955434],
            [0.004963263572365168, -0.3888921323963858],
            [3.892331792797992e-12, -0.3888888888888889],
            [1.8075863678854404e-137, -0.3888888888888889],
            [-0.0, -0.3888888888888889],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
