// ofp-patch: 1
// function: special::functions::pow_df a7bab596f8effff2
// splice: value site=0 inputs=4 through=3
// call: 3 dawson(x)
// checksum: 30e72b56d05be482

//! Accurate values for `special::functions::pow_df`.
//!
//! `dawson` is taken to compute `dawson(x)`, from its recorded values.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    2.718281828459045,
    -1.3591409142295225,
    -0.5663087142623011,
    1.5290335285082128,
    -1.065132306741678,
    0.008730592678210474,
    0.8011236412119184,
    -0.9312430873335938,
    0.46141651848363535,
];

/// Stands in for `(1.0 + dawson(x)).powf(1.0 / x)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 4.1e15 ulps, and this at most 0.8 ulps. Sampled at
/// 479 inputs that it was not fitted to, seams and extremes among them.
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
            [-0.01, 2.731815067045],
            [-0.005497911773845612, 2.725736892384508],
            [-7.886316665518016e-38, 2.718281828459045],
            [2.0125323072136153e-251, 2.718281828459045],
            [0.0, 2.718281828459045],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
