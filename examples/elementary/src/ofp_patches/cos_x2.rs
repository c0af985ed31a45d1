// ofp-patch: 1
// function: elementary::functions::cos_x2 4ba6d9aef3f708ca
// splice: value site=0 inputs=4
// checksum: 23e27ee47bef28fc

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
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 560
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
            [1.499678393236436e-8, 0.5],
            [-1.2420478675671416e-8, 0.5],
            [-6.737311731387954e-76, 0.5],
            [-0.0, 0.5],
            [-0.32265675771558766, 0.49567721767002526],
            [-0.09420218294194715, 0.49963035721969085],
            [-1.9155361777607514e-5, 0.49999999998471134],
            [-1.7751689699693898e-8, 0.5],
            [1.5000000000000002e-8, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
