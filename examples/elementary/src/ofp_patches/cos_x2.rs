// ofp-patch: 1
// function: elementary::functions::cos_x2 4ba6d9aef3f708ca
// splice: value site=0 inputs=4
// checksum: 747000ccc5cf00f5

//! Accurate values for `elementary::functions::cos_x2`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    0.5,                    // 1/2
    -0.041666666666666664,  // -1/24
    0.001388888888888889,   // 1/720
    -2.48015873015873e-5,   // -1/40320
    2.755731922398589e-7,   // 1/3628800
    -2.08767569878681e-9,   // -1/479001600
    1.1470745597729725e-11, // 1/87178291200
];

/// Stands in for `(1.0 - x.cos()) / (x * x)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 840
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // A series without the terms that cancel.
        if x.abs() <= 1.5e-8 {
            return Some(0.5);
        }
        // Taylor series about `x = 0.0`.
        return Some(polynomial(&SERIES_1, x * x));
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
            [1.5e-8, 0.5],
            [-1.4997941907234147e-8, 0.5],
            [-1.1012108818823236e-8, 0.5],
            [-4.802327614083861e-69, 0.5],
            [-0.0, 0.5],
            [-0.32265675771558766, 0.49567721767002526],
            [0.12131019288416178, 0.49938712725225143],
            [-3.111226882541395e-6, 0.49999999999959666],
            [-1.6502588127449947e-8, 0.5],
            [-1.5000000000000002e-8, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
