// ofp-patch: 1
// function: special::bugs::exprel_2 33741b452d499275
// splice: value site=0 inputs=6
// checksum: 1431d62343dc2c90

//! Accurate values for `special::bugs::exprel_2`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 16] = [
    1.0,
    0.3333333333333333,     // 1/3
    0.08333333333333333,    // 1/12
    0.016666666666666666,   // 1/60
    0.002777777777777778,   // 1/360
    0.0003968253968253968,  // 1/2520
    4.96031746031746e-5,    // 1/20160
    5.5114638447971785e-6,  // 1/181440
    5.511463844797178e-7,   // 1/1814400
    5.010421677088344e-8,   // 1/19958400
    4.17535139757362e-9,    // 1/239500800
    3.2118087673643227e-10, // 1/3113510400
    2.294149119545945e-11,  // 1/43589145600
    1.5294327463639633e-12, // 1/653837184000
    9.55895466477477e-14,   // 1/10461394944000
    5.622914508691041e-15,  // 1/177843714048000
];

/// Stands in for `2.0 * (x.exp() - 1.0 - x) / (x * x)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 0.8 ulps. Sampled at 1080
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 1.5e-8 {
        return Some(1.0 + 0.3333333333333333 * x);
    }
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.84 {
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
            [-1.5e-8, 0.999999995],
            [-1.4787141514571049e-8, 0.9999999950709528],
            [-2.9583846273843386e-47, 1.0],
            [-1.1258996963349968e-160, 1.0],
            [0.0, 1.0],
            [0.18135571534767098, 1.0632952270804128],
            [-0.08455671220941675, 0.9724003132523451],
            [2.505815036126808e-5, 1.0000083527691133],
            [-1.7434962222648726e-8, 0.999999994188346],
            [-1.5000000000000002e-8, 0.999999995],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
