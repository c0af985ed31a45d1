// ofp-patch: 1
// function: special::functions::q1_w faf6a5c7b1fdedec
// splice: value site=0 inputs=4 through=3,6
// call: 6 lambert_w0(x)
// call: 3 legendre_q1(x)
// checksum: 1ec2d8e9798b9b5b

//! Accurate values for `special::functions::q1_w`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values. `legendre_q1` is
//! taken to compute `legendre_q1(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 10] = [
    1.0,
    2.0,
    0.3333333333333333,  // 1/3
    1.0,
    -0.4666666666666667, // -7/15
    1.8611111111111112,  // 67/36
    -2.9238095238095236, // -307/105
    7.002777777777778,   // 2521/360
    -14.856084656084656, // -14039/945
    34.37913249559083,   // 31188749/907200
];

/// Stands in for `(1.0 + legendre_q1(x)) / lambert_w0(x).powi(2)`, or gives `None` where that is to
/// run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 480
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
            [-0.01, 0.9800323284775602],
            [-0.007563491913290572, 0.9848916507226828],
            [2.495821267264614e-9, 1.0000000049916424],
            [-2.3973849461537442e-117, 1.0],
            [-0.0, 1.0],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
