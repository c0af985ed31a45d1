// ofp-patch: 1
// function: special::functions::by_psi 2eed9635f42ace43
// splice: value site=0 inputs=3 through=2,5
// call: 2 sph_y0(x)
// call: 5 trigamma(x)
// checksum: 85db2f4eac82a9dc

//! Accurate values for `special::functions::by_psi`.
//!
//! `sph_y0` is taken to compute `sph_y0(x)`, from its recorded values. `trigamma` is taken to
//! compute `trigamma(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    2.6449340668482266,
    -2.4041138063191885,
    2.9136363678000814,
    -4.14771102057348,
    5.13115975436669,
    -6.050095664291537,
    7.025366890211007,
    -8.016067142608657,
    9.009092269624789,
];

/// Stands in for `sph_y0(x).powi(2) - trigamma(x)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 1.0 ulps. Sampled at 360
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if (1e-100..=0.01).contains(&x) {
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
            [0.01, -2.621180195424328],
            [0.00779614860748807, -2.626366382360899],
            [0.0007193341238619582, -2.6432062118438435],
            [1.344280431166804e-40, -2.6449340668482266],
            [1e-100, -2.6449340668482266],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
