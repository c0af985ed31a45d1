// ofp-patch: 1
// function: elementary::functions::sin_tan d1fdda4e91696162
// splice: value site=0 inputs=2
// checksum: b3a35f8c654fa7f1

//! Accurate values for `elementary::functions::sin_tan`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    0.5,                     // 1/2
    -0.225,                  // -9/40
    0.009642857142857142,    // 27/2800
    -0.00024107142857142857, // -27/112000
    2.330705009276438e-6,    // 201/86240000
    -6.328492935635793e-8,   // -129/2038400000
    -1.6074486737752045e-9,  // -2523/1569568000000
    -8.896941435581892e-11,
    -4.3627261256772906e-12,
];

/// Stands in for `(x - x.sin()) / (x - x.tan())`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 736
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 6.4e-9 {
            return Some(-0.5);
        }
        // Taylor series about `x = 0.0`.
        return Some(-polynomial(&SERIES_1, x * x));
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
            [-6.4e-9, -0.5],
            [5.853438131812051e-9, -0.5],
            [-8.782423507289262e-18, -0.5],
            [-0.0, -0.5],
            [0.47395076698638894, -0.44994223687143564],
            [-0.3006398181306337, -0.47974213020036144],
            [-0.016193087411836088, -0.49994100204502856],
            [7.786799472647216e-9, -0.5],
            [-6.400000000000001e-9, -0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
