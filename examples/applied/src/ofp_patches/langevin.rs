// ofp-patch: 1
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2
// checksum: 1079673f33bd130a

//! Accurate values for `applied::physics::langevin`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 22] = [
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
    -2.6003696460137274e-20,
    2.63472530441538e-21,
    -2.669534864157395e-22,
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
/// Inside its regions the original loses every digit, and this at most 1.7 ulps. Sampled at 1131
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(field: f64, moment: f64) -> Option<f64> {
    // Taylor series about `field = 0.0`.
    let t = field * field * (moment * moment);
    if t.abs() <= 0.043 {
        return Some(moment * polynomial(&SERIES_2, t) * field);
    }
    // Taylor series about `field * moment = 0.0`.
    let u = field * moment;
    if u.abs() <= 1.3 && u != 0.0 {
        return Some(u * polynomial(&SERIES_1, u * u));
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
            [0.520458301682963, 0.39842656532279347, 0.06892413095030521],
            [-0.18403340843129654, 1.1267759223765645, -0.0689241309503052],
            [0.10329023214690138, 0.04313338334128345, 0.001485083761008757],
            [2.9857545325316354e-12, 1.0, 9.952515108438785e-13],
            [4.762858753680805e-308, 6.063138305417211e130, 9.625957117577921e-178],
            [-0.4589304607363512, 1.0, -0.15087104769512164],
            [0.7604582505149071, 0.3217252531310912, 0.08122927998163584],
            [0.2973764533921725, 0.6973128207289847, 0.06892413095030522],
            [2.1707041457231284, 0.09622067520976181, 0.06942055801540921],
            [-3.584519107384775e-282, -4.911143651971815e212, 5.868029419868138e-70],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
