// ofp-patch: 1
// function: elementary::functions::sqrt_exp 43e1b60eb0139de7
// splice: value site=0 inputs=6
// checksum: 07abfff94533eb0d

//! Accurate values for `elementary::functions::sqrt_exp`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    1.4142135623730951,
    0.3535533905932738,
    0.13258252147247765,
    0.025779934730759544,
    0.0020716018980074633,
    1.1508899433374797e-5,
    5.8983109596045835e-5,
    1.656116927391879e-5,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 19] = [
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
    -1.65872954249942e-8,
    -5.802582738782737e-9,
    1.360823704475998e-9,
    4.681679171687624e-10,
    -1.1442264599120931e-10,
    -3.8905144577183567e-11,
    9.813662445323322e-12,
];

/// Stands in for `(((2.0 * x).exp() - 1.0) / (x.exp() - 1.0)).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.1 ulps. Sampled at 480
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 0.042 {
            return Some(polynomial(&SERIES_1, x));
        }
        // Taylor series about `x = 0.0`.
        return Some(polynomial(&SERIES_2, x));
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
            [0.04199889913879153, 1.4292981951535932],
            [-0.02013167041172847, 1.4071494656362529],
            [-2.3631125456843413e-14, 1.4142135623730867],
            [3.558460982099722e-102, 1.4142135623730951],
            [-0.0, 1.4142135623730951],
            [0.04584590175513313, 1.4307036978561916],
            [0.04485758955588204, 1.4303422336011864],
            [0.0421372433652482, 1.4293486694718405],
            [0.04201082901920067, 1.4293025475161818],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
