// ofp-patch: 1
// function: elementary::functions::tan_tan 3a5b7484fe4fe705
// splice: value site=0 inputs=3
// checksum: ebe0ce0d60b86c72

//! Accurate values for `elementary::functions::tan_tan`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    1.0000000000003333e-6,
    1.0000000000006666e-12,
    1.0000000000013332e-6,
    1.3333333333352222e-12,
    6.666666666685555e-7,
    1.1333333333360888e-12,
    3.777777777796148e-7,
    7.873015873045121e-13,
    1.9682539682685924e-7,
];

/// Stands in for `(x + 1e-6).tan() - x.tan()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 6.3e5 ulps, and this at most 1.8 ulps. Sampled at
/// 600 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 0.026 {
            return Some(polynomial(&SERIES_1, x));
        }
        // An identity that does not cancel.
        let t = x.tan();
        let u = 1.0000000000003333e-6 * (1.0 + t * t);
        return Some(u / (1.0 - t * 1.0000000000003333e-6));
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
            [0.026, 1.0006763307911916e-6],
            [-0.025982717974241117, 1.0006753795852984e-6],
            [0.024715434233455912, 1.000611126272065e-6],
            [-2.3919395539724928e-5, 1.0000000005485514e-6],
            [0.5, 1.2984471197548521e-6],
            [0.47395076698638894, 1.2631143478065186e-6],
            [-0.20830845296450934, 1.0446790372882692e-6],
            [-0.03097020716474748, 1.000959736373087e-6],
            [-0.026000000000000002, 1.0006762787442954e-6],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
