// ofp-patch: 1
// function: elementary::functions::sqrt_exp 43e1b60eb0139de7
// splice: value site=0 inputs=6
// checksum: f0a437c220c0f0b1

//! Accurate values for `elementary::functions::sqrt_exp`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    1.4142135623730951,
    0.3535533905932738,
    0.13258252147247765,
    0.025779934730759544,
    0.0020716018980074633,
    1.1508899433374797e-5,
    5.8983109596045835e-5,
    1.656116927391879e-5,
    -2.628357752850801e-6,
    -1.0132934912359881e-6,
    2.088175644436176e-7,
    7.482237201169593e-8,
];

/// Stands in for `(((2.0 * x).exp() - 1.0) / (x.exp() - 1.0)).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.1 ulps. Sampled at 720
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.18 {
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
            [-0.02013167041172847, 1.4071494656362529],
            [3.7643798704954244e-5, 1.4142268716536401],
            [2.918356866852382e-17, 1.4142135623730951],
            [1.7085751849329225e-119, 1.4142135623730951],
            [-0.0, 1.4142135623730951],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
