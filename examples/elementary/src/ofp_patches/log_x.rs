// ofp-patch: 1
// function: elementary::functions::log_x c0c38a769091ec23
// splice: value site=0 inputs=4
// checksum: 2a197185d359e190

//! Accurate values for `elementary::functions::log_x`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    2.0,
    0.6666666666666666,  // 2/3
    0.4,                 // 2/5
    0.2857142857142857,  // 2/7
    0.2222222222222222,  // 2/9
    0.18181818181818182, // 2/11
    0.15384615384615385, // 2/13
    0.13333333333333333, // 2/15
    0.11764705882352941, // 2/17
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 19] = [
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
    0.09523809523809523, // 2/21
    0.08695652173913043, // 2/23
    0.08,                // 2/25
    0.07407407407407407, // 2/27
    0.06896551724137931, // 2/29
    0.06451612903225806, // 2/31
    0.06060606060606061, // 2/33
    0.05714285714285714, // 2/35
    0.05405405405405406, // 2/37
];

/// Stands in for `((1.0 - x) / (1.0 + x)).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.3 ulps. Sampled at
/// 640 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.4 && x.abs() >= 0.12 {
        return Some(-x * polynomial(&SERIES_2, x * x));
    }
    // Taylor series about `x = 0.0`.
    if x.abs() <= 7.6e-9 {
        return Some(-x * 2.0);
    }
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.13 {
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
            [-0.4, 0.8472978603872037],
            [0.3711612232268659, -0.7795383608901776],
            [-0.16182923721893283, 0.3265291167663413],
            [-0.12000001417782545, 0.24116208558682614],
            [7.6e-9, -1.52e-8],
            [7.335798548075869e-9, -1.4671597096151739e-8],
            [5.3875539494324605e-18, -1.0775107898864921e-17],
            [-6.170928578416095e-234, 1.234185715683219e-233],
            [1.4178004887334004e-308, -2.835600977466801e-308],
            [0.05148042035944045, -0.10305194238985889],
            [-0.04112987538711532, 0.082306183271324],
            [4.927509624634955e-6, -9.855019249349672e-6],
            [1.1154424199262363e-8, -2.2308848398524726e-8],
            [-7.600000000000002e-9, 1.5200000000000004e-8],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
