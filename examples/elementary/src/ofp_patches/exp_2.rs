// ofp-patch: 1
// function: elementary::functions::exp_2 e16ee897ba6c52fa
// splice: value site=0 inputs=4
// checksum: a2135fbf86e53b23

//! Accurate values for `elementary::functions::exp_2`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    1.0,
    0.08333333333333333,   // 1/12
    0.002777777777777778,  // 1/360
    4.96031746031746e-5,   // 1/20160
    5.511463844797178e-7,  // 1/1814400
    4.17535139757362e-9,   // 1/239500800
    2.294149119545945e-11, // 1/43589145600
];

/// Stands in for `(x.exp() - 2.0 + (-x).exp()) / x`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 840
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 1.5e-8 {
            return Some(x);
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
            [1.5e-8, 1.5e-8],
            [-1.5e-8, -1.5e-8],
            [-1.4124432150144145e-8, -1.4124432150144145e-8],
            [-5.677955401123708e-16, -5.677955401123708e-16],
            [f64::MIN_POSITIVE, f64::MIN_POSITIVE],
            [-0.4645319116313076, -0.47294567110720476],
            [-0.16336910281899714, -0.16373277904187317],
            [-3.5227373831662105e-5, -3.5227373835305106e-5],
            [1.6327064037688954e-8, 1.6327064037688954e-8],
            [-1.5000000000000002e-8, -1.5000000000000002e-8],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
