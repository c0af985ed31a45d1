// ofp-patch: 1
// function: applied::statistics::box_cox ffbc66b67872052d
// splice: value site=6 inputs=10,9
// checksum: 2c1d302956521959

//! Accurate values for `applied::statistics::box_cox`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 10] = [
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
];

/// Stands in for `(x.powf(lambda) - 1.0) / lambda`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 2.0 ulps. Sampled at
/// 1067 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(lambda: f64, x: f64) -> Option<f64> {
    // Taylor series about `lambda = 0.0`.
    let t = x.ln();
    let u = lambda * t;
    if u.abs() <= 0.12 {
        return Some(t * polynomial(&SERIES_1, u));
    }
    // An identity that does not cancel.
    if u < 0.4 {
        return Some(u.exp_m1() / lambda);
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
            [1.0040072544741778, 0.9998787051263707, -0.00012129484414988414],
            [0.022980978213227747, 0.9999999999999984, -1.5543122344752203e-15],
            [0.003264884776831985, 0.9999999999999978, -2.2204460492503154e-15],
            [1.0579797965030871e-10, 14.569413842038655, 2.67892438930656],
            [9.452328364979043e-16, 59.12947082575956, 4.0797294604566545],
            [0.821050546651496, 0.8640233939115851, -0.13772653821238665],
            [0.8072687023246886, 1.2579596287979589, 0.25212480877528504],
            [0.3211373809274018, 1.8008316362237393, 0.6474816210466874],
            [0.05985181668122292, 8.216852574879459, 2.2446978315737405],
            [0.030720220723134815, 73.92495975478009, 4.600419607886299],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
