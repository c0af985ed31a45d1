// ofp-patch: 1
// function: special::functions::log_erf c7cbea1842f44aea
// splice: value site=0 inputs=5 through=4
// call: 4 erf(x)
// checksum: 8937099025d233b9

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
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 361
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
            [0.01, -1.140419991751183],
            [0.0074042330347491745, -1.1372881797785268],
            [-1.6825638811177656e-10, -1.1283791668934686],
            [-5.480750895183151e-95, -1.1283791670955126],
            [-0.0, -1.1283791670955126],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
