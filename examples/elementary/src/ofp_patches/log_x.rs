// ofp-patch: 1
// function: elementary::functions::log_x c0c38a769091ec23
// splice: value site=0 inputs=4
// checksum: c55bf680dd09a7c7

//! Accurate values for `elementary::functions::log_x`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 10] = [
    2.0,
    0.6666666666666666,  // 2/3
    0.4,                 // 2/5
    0.2857142857142857,  // 2/7
    0.2222222222222222,  // 2/9
    0.18181818181818182, // 2/11
    0.15384615384615385, // 2/13
    0.13333333333333333, // 2/15
    0.11764705882352941, // 2/17
    0.10526315789473684, // 2/19
];

/// Stands in for `((1.0 - x) / (1.0 + x)).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.3 ulps. Sampled at
/// 1080 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 7.6e-9 {
        return Some(-x * 2.0);
    }
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.16 {
        return Some(-x * polynomial(&SERIES_1, x * x));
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
            [7.6e-9, -1.52e-8],
            [7.525926970079902e-9, -1.5051853940159803e-8],
            [-5.677955401123708e-16, 1.1355910802247415e-15],
            [-3.4177644100999524e-186, 6.835528820199905e-186],
            [1.4178004887334004e-308, -2.835600977466801e-308],
            [0.05148042035944045, -0.10305194238985889],
            [0.01608600189649502, -0.03217477916063854],
            [9.26429286933421e-7, -1.852858573867372e-6],
            [-8.588388209410121e-9, 1.7176776418820242e-8],
            [-7.600000000000002e-9, 1.5200000000000004e-8],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
