// ofp-patch: 1
// function: elementary::functions::exp_exp 4fc90153263c3e9a
// splice: value site=0 inputs=2
// checksum: 641551150a86a379

//! Accurate values for `elementary::functions::exp_exp`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    2.0,
    0.3333333333333333,     // 1/3
    0.016666666666666666,   // 1/60
    0.0003968253968253968,  // 1/2520
    5.5114638447971785e-6,  // 1/181440
    5.010421677088344e-8,   // 1/19958400
    3.2118087673643227e-10, // 1/3113510400
    1.5294327463639633e-12, // 1/653837184000
];

/// Stands in for `x.exp() - (-x).exp()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.3 ulps. Sampled at
/// 1085 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 1e-8 {
            return Some(x * 2.0);
        }
        // Taylor series about `x = 0.0`.
        return Some(x * polynomial(&SERIES_1, x * x));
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
            [-1e-8, -2e-8],
            [9.996856605162465e-9, 1.999371321032493e-8],
            [6.053010475029989e-9, 1.2106020950059977e-8],
            [1.7986726886375617e-184, 3.5973453772751234e-184],
            [1.4178004887334004e-308, 2.835600977466801e-308],
            [0.056615626897689134, 0.1132917540649224],
            [-0.002670874997775622, -0.005341756346514325],
            [-3.231866073259682e-8, -6.463732146519366e-8],
            [-1.0338110655326708e-8, -2.0676221310653417e-8],
            [1.0000000000000002e-8, 2.0000000000000004e-8],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
