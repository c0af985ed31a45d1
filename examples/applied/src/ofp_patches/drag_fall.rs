// ofp-patch: 1
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: aaa0c099a5ade6b0

//! Accurate values for `applied::physics::drag_fall`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 5] = [
    0.5,                   // 1/2
    -0.16666666666666666,  // -1/6
    0.041666666666666664,  // 1/24
    -0.008333333333333333, // -1/120
    0.001388888888888889,  // 1/720
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 16] = [
    0.5,                     // 1/2
    -0.16666666666666666,    // -1/6
    0.041666666666666664,    // 1/24
    -0.008333333333333333,   // -1/120
    0.001388888888888889,    // 1/720
    -0.0001984126984126984,  // -1/5040
    2.48015873015873e-5,     // 1/40320
    -2.7557319223985893e-6,  // -1/362880
    2.755731922398589e-7,    // 1/3628800
    -2.505210838544172e-8,   // -1/39916800
    2.08767569878681e-9,     // 1/479001600
    -1.6059043836821613e-10, // -1/6227020800
    1.1470745597729725e-11,  // 1/87178291200
    -7.647163731819816e-13,  // -1/1307674368000
    4.779477332387385e-14,   // 1/20922789888000
    -2.8114572543455206e-15, // -1/355687428096000
];

/// Stands in for `gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)`, or gives `None`
/// where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.9 ulps. Sampled at 1502
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    if gravity.abs() >= 1e-150 && time.abs() <= 1e70 {
        // Taylor series about `drag = 0.0`.
        let t = drag * time;
        if t.abs() <= 0.0021 && gravity.is_finite() {
            return Some(gravity * polynomial(&SERIES_1, t) * time * time);
        }
        // Taylor series about `drag = 0.0`.
        if t.abs() <= 0.84 && gravity.is_finite() {
            return Some(gravity * polynomial(&SERIES_2, t) * time * time);
        }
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
            [1.9926075034690465, 0.003677424945172279, 0.5710517634783759, 0.32466746259150364],
            [19.70446864500498, 0.0020201998097278406, 1.0232218713759724, 10.308017993866942],
            [5.157374083676521, 0.003539950006658055, 0.003965158254877904, 4.054316571161999e-5],
            [7.455827513903202, 3.0646765665807005e-7, 0.013993703671513561, 0.0007300140223590995],
            [11.883056508559573, 0.0, 0.01997204986318268, 0.0023699732821896385],
            [2.4945716403881963, 0.003412085985145081, 0.8434729777169512, 0.886526656811102],
            [3.6396812375369683, 0.004349785424648909, 0.48278612500152857, 0.4238761288960568],
            [3.5556738824518517, 0.0008516794994459966, 2.4657162716327155, 10.801253911455765],
            [8.482804626593687, 0.0029230228459515353, 23.456656736134562, 2281.2481382074325],
            [24.419999994182874, 8.928447977206892e-5, 30.963832593553246, 11695.666130292233],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
