// ofp-patch: 1
// function: elementary::functions::exp_x 529eedb86a2af054
// splice: value site=0 inputs=3
// checksum: 4e4bdbb5516670bb

//! Accurate values for `elementary::functions::exp_x`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 14] = [
    1.0,
    0.5,                    // 1/2
    0.16666666666666666,    // 1/6
    0.041666666666666664,   // 1/24
    0.008333333333333333,   // 1/120
    0.001388888888888889,   // 1/720
    0.0001984126984126984,  // 1/5040
    2.48015873015873e-5,    // 1/40320
    2.7557319223985893e-6,  // 1/362880
    2.755731922398589e-7,   // 1/3628800
    2.505210838544172e-8,   // 1/39916800
    2.08767569878681e-9,    // 1/479001600
    1.6059043836821613e-10, // 1/6227020800
    1.1470745597729725e-11, // 1/87178291200
];

/// Stands in for `(x.exp() - 1.0) / x`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.9 ulps. Sampled at 840
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // A series without the terms that cancel.
    if x.abs() <= 3.9e-17 {
        return Some(1.0);
    }
    // A series without the terms that cancel.
    if x.abs() <= 0.46 {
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
            [3.9e-17, 1.0],
            [3.889229768524114e-17, 1.0],
            [4.287903026612871e-18, 1.0],
            [-3.4177644100999524e-186, 1.0],
            [0.0, 1.0],
            [-0.03546532614704298, 0.9824751229294384],
            [0.01291177775710566, 1.0064837644687308],
            [8.827956161447868e-13, 1.0000000000004414],
            [-5.1534250923519827e-17, 1.0],
            [-3.9000000000000005e-17, 1.0],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
