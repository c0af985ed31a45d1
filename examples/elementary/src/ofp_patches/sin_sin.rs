// ofp-patch: 1
// function: elementary::functions::sin_sin ed60261635652ef5
// splice: value site=0 inputs=3
// checksum: 1decd0db9af21bcd

//! Accurate values for `elementary::functions::sin_sin`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    9.999999999999582e-7,
    -1.6666666666665972e-7,
    8.333333333332986e-9,
    -1.9841269841269014e-10,
    2.755731922398474e-12,
    -2.5052108385440673e-14,
    1.6059043836820945e-16,
    -7.647163731819497e-19,
];

/// Stands in for `(x + 1e-6).sin() - x.sin()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.3e15 ulps, and this at most 1.8 ulps. Sampled at
/// 360 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 1.5707958267948967`.
    let t = x - 1.5707958267948967 + 9.092325885235611e-17;
    if t.abs() <= 0.71 && (1.0708..=2.0708).contains(&x) {
        return Some(-t * polynomial(&SERIES_1, t * t));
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
            [1.0708, 4.794218762679823e-7],
            [1.1300890430649237, 4.265788223803856e-7],
            [1.4332549557283072, 1.3710762636150866e-7],
            [1.5707958267927058, 2.1908231935363402e-18],
            [2.0708, -4.794292009320344e-7],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
