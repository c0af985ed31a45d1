// ofp-patch: 1
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2
// checksum: 51461429cc5e8cb1

//! Accurate values for `applied::physics::langevin`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 19] = [
    0.3333333333333333,      // 1/3
    -0.022222222222222223,   // -1/45
    0.0021164021164021165,   // 2/945
    -0.00021164021164021165, // -1/4725
    2.1377799155576935e-5,   // 2/93555
    -2.1644042808063972e-6,  // -1382/638512875
    2.1925947851873778e-7,   // 4/18243225
    -2.2214608789979678e-8,  // -3617/162820783125
    2.2507846516808994e-9,   // 87734/38979295480125
    -2.2805151204592183e-10,
    2.3106432599002624e-11,
    -2.3411706819824882e-12,
    2.3721017400233653e-13,
    -2.4034415333307705e-14,
    2.4351954029183367e-15,
    -2.4673688045172075e-16,
    2.499967277122081e-17,
    -2.532996435740635e-18,
    2.566461970282629e-19,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 7] = [
    0.3333333333333333,      // 1/3
    -0.022222222222222223,   // -1/45
    0.0021164021164021165,   // 2/945
    -0.00021164021164021165, // -1/4725
    2.1377799155576935e-5,   // 2/93555
    -2.1644042808063972e-6,  // -1382/638512875
    2.1925947851873778e-7,   // 4/18243225
];

/// Stands in for `1.0 / x.tanh() - 1.0 / x`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.9 ulps. Sampled at 1431
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(field: f64, moment: f64) -> Option<f64> {
    // Taylor series about `field * moment = 0.0`.
    let t = field * moment;
    if t != 0.0 && t.abs() <= 0.2 {
        return Some(t * polynomial(&SERIES_2, t * t));
    }
    // Taylor series about `field = 0.0`.
    let u = field * field * (moment * moment);
    if u.abs() <= 1.3 && field > -100.0 {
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
            [0.6037197838466865, 0.331279519656738, 0.06648956343947271],
            [0.13486980485756567, 1.477141835929322, 0.0662322278784759],
            [0.07365049819462315, 0.04124244098573095, 0.001012508152322409],
            [4.549711517874761e-9, 1.9566435161509619, 2.9673878472690005e-9],
            [1.229e-12, 0.0045265147639750435, 1.8543622149751095e-15],
            [0.6038368433386844, 0.36124294928017636, 0.07248099574471022],
            [0.8893824586920688, 0.22778424791922983, 0.06734505714947647],
            [0.8880723646342866, 0.22520687273312598, 0.06648956343947272],
            [0.11106745023935959, 1.8007343756089405, 0.06649054744012105],
            [0.04738551162379489, 5.218821640820323, 0.08209804423161575],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
