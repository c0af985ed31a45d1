// ofp-patch: 1
// function: applied::statistics::box_cox ffbc66b67872052d
// splice: value site=6 inputs=10,9
// checksum: 6579e9e0d30afbfa

//! Accurate values for `applied::statistics::box_cox`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    1.0,
    0.5,                   // 1/2
    0.16666666666666666,   // 1/6
    0.041666666666666664,  // 1/24
    0.008333333333333333,  // 1/120
    0.001388888888888889,  // 1/720
    0.0001984126984126984, // 1/5040
    2.48015873015873e-5,   // 1/40320
    2.7557319223985893e-6, // 1/362880
    2.755731922398589e-7,  // 1/3628800
    2.505210838544172e-8,  // 1/39916800
    2.08767569878681e-9,   // 1/479001600
];

/// Stands in for `(x.powf(lambda) - 1.0) / lambda`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.4 ulps. Sampled at
/// 1054 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(lambda: f64, x: f64) -> Option<f64> {
    // Taylor series about `lambda = 0.0`.
    let t = x.ln();
    let u = lambda * t;
    if u.abs() <= 0.26 {
        return Some(t * polynomial(&SERIES_1, u));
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
            [0.9999999976728036, 0.9999999999999999, -1.1102230246251565e-16],
            [0.00896054121935304, 0.9999999999999984, -1.5543122344752203e-15],
            [7.877000000985724e-16, 0.9661094315191595, -0.03447816803954225],
            [-1.815403374312603e-300, 43.97592479659847, 3.783642320455898],
            [0.0, 1.3497342861853466e308, 709.4961163901959],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
