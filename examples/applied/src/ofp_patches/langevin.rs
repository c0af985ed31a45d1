// ofp-patch: 1
// function: applied::physics::langevin 7bb43db996ca3967
// splice: value site=3 inputs=1,2
// checksum: a7d480b2f92592c6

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
            [0.6429494003834277, 0.31948280792491757, 0.06827859550187769],
            [0.20627870747386107, 0.14098685457119847, 0.009693648799972783],
            [8.021e-9, 2.0643173534084864, 5.5192964972298225e-9],
            [1.229e-12, 0.002548, 1.0438306666666666e-15],
            [0.4475280992517073, 1.0000017114934885, 0.14722171300210007],
            [0.5361980083189279, 0.40178342430714886, 0.0715906041134286],
            [0.4445222350702396, 0.4665019948731358, 0.06892614555761731],
            [1.8926488683489124, 0.10956306634636113, 0.06892413095030521],
            [0.034987304117677955, 5.926918275826762, 0.06892495011415876],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
