// ofp-patch: 1
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: dfbaf07042b0ca08

//! Accurate values for `applied::physics::drag_fall`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    0.5,                  // 1/2
    -0.16666666666666666, // -1/6
    0.041666666666666664, // 1/24
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 10] = [
    0.5,                    // 1/2
    -0.16666666666666666,   // -1/6
    0.041666666666666664,   // 1/24
    -0.008333333333333333,  // -1/120
    0.001388888888888889,   // 1/720
    -0.0001984126984126984, // -1/5040
    2.48015873015873e-5,    // 1/40320
    -2.7557319223985893e-6, // -1/362880
    2.755731922398589e-7,   // 1/3628800
    -2.505210838544172e-8,  // -1/39916800
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_3: [f64; 19] = [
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
    1.5619206968586225e-16,
    -8.22063524662433e-18,
    4.110317623312165e-19,
];

/// Stands in for `gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)`, or gives `None`
/// where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 2.0 ulps. Sampled at 1342
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    // Taylor series about `drag = 0.0`.
    let t = drag * time;
    if t.abs() <= 1e-5 && drag != 0.0 && gravity.is_normal() {
        return Some(gravity * polynomial(&SERIES_1, t) * time * time);
    }
    // Taylor series about `drag = 0.0`.
    if t.abs() <= 0.14 && drag.abs() >= 1e-165 && gravity.abs() < 1e235 {
        return Some(gravity * (time * time) * polynomial(&SERIES_2, t));
    }
    // Taylor series about `drag = 0.0`.
    if t.abs() <= 1.3 && time > -1e130 && time < 1e25 && gravity.is_normal() {
        return Some(gravity * polynomial(&SERIES_3, t) * time * time);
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
            [1.7486279954542738, 1.1504543277859103e-5, 0.8692218159798966, 0.6605827360980755],
            [4.234629192112806, 0.0009157972466657671, 0.010919447548469907, 0.000252455755826551],
            [2.316001935094969, 1.6615242436391633e-5, 0.024806389685991557, 0.0007125838678818541],
            [3.1289493135580804, 9.625796262016072e-9, 10.764340821647659, 181.27728883008425],
            [15.992036032019664, 4.399e-11, 0.001031, 8.499455306315698e-6],
            [1.9602506710010221, 0.005662940074710983, 1.364297671095269, 1.8196261401377662],
            [2.333376174251825, 0.001947743415187898, 6.6241883623713065, 50.97465904608861],
            [3.038617668759712, 0.00041640014898834156, 0.21025001377698344, 0.06715919088060862],
            [6.30606635631388, 5.774370145659722e-5, 0.5205861641300557, 0.8544948152446954],
            [22.50359131109369, 6.954831495533904e-7, 14.378493578775526, 2326.200604696768],
            [6.8647838582126735, 0.005469535568712502, 25.598376609962692, 2147.771236333643],
            [20.09366944384855, 0.004619068321811813, 30.309664060370114, 8813.716002940619],
            [20.10767091936542, 0.004618863274563317, 30.41226944630362, 8878.320971147987],
            [22.557141826584132, 0.004724279154086385, 29.634150615105693, 9458.165994980674],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 4.0);
        }
    }
}
