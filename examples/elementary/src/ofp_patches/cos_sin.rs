// ofp-patch: 1
// function: elementary::functions::cos_sin 10ca7dbb605137fc
// splice: value site=0 inputs=4
// checksum: ba57972e1b28f2fe

//! Accurate values for `elementary::functions::cos_sin`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    0.5,                    // 1/2
    0.041666666666666664,   // 1/24
    0.004166666666666667,   // 1/240
    0.00042162698412698415, // 17/40320
    4.271384479717813e-5,   // 31/725760
    4.327751723585057e-6,   // 691/159667200
    4.384921919644142e-7,   // 5461/12454041600
    4.4428539643900096e-8,  // 929569/20922789888000
    4.501552131237686e-9,   // 3202291/711374856192000
    4.5610258911810394e-10,
    4.6212854179999594e-11,
    4.682341084875683e-12,
];

/// Stands in for `(1.0 - x.cos()) / x.sin()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 1151
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 1.5e-8 {
            return Some(x * 0.5);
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
            [1.5e-8, 7.5e-9],
            [1.4997596545111934e-8, 7.498798272555967e-9],
            [-1.2207913877245821e-8, -6.103956938622911e-9],
            [1.1057755456960191e-102, 5.528877728480096e-103],
            [-4.897876499090731e-308, -2.4489382495453653e-308],
            [0.2033393928956121, 0.10202146159765917],
            [0.08607467242861677, 0.043063927343401434],
            [1.3151542890208959e-6, 6.575771445105427e-7],
            [1.6523025428226585e-8, 8.261512714113293e-9],
            [1.5000000000000002e-8, 7.500000000000001e-9],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
