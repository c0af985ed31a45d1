// ofp-patch: 1
// function: special::functions::log_erf c7cbea1842f44aea
// splice: value site=0 inputs=5 through=4
// call: 4 erf(x)
// checksum: c0e4e149e7c3df4a

//! Accurate values for `special::functions::log_erf`.
//!
//! `erf` is taken to compute `erf(x)`, from its recorded values.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    1.1283791670955126,
    1.2008093559153377,
    0.3270508922277713,
    0.026222005573614756,
    -0.02158865036969851,
    0.011825258611980511,
    -0.007398085230613636,
    0.005755194065108206,
];

/// Stands in for `(1.0 - erf(x)).ln() / (1.0 + x).ln()`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 175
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
            [-0.01, -1.1164037521865],
            [-0.008714845961751773, -1.1179391200861537],
            [6.904353494512491e-7, -1.1283799961768957],
            [4.61466869541476e-101, -1.1283791670955126],
            [5e-324, -1.1283791670955126],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
