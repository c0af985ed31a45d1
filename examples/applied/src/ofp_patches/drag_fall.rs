// ofp-patch: 1
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: 5dcd92b4fb4c96e7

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
/// Inside its regions the original loses every digit, and this at most 2.0 ulps. Sampled at 1348
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    // Taylor series about `drag = 0.0`.
    let t = drag * time;
    if t.abs() <= 1e-5 && drag != 0.0 && gravity.is_normal() {
        return Some(gravity * polynomial(&SERIES_1, t) * time * time);
    }
    // Taylor series about `drag = 0.0`.
    if t.abs() <= 0.14 && gravity.abs() < 1e260 && drag.abs() >= 1e-180 {
        return Some(gravity * (time * time) * polynomial(&SERIES_2, t));
    }
    // Taylor series about `drag = 0.0`.
    if t.abs() <= 1.3 && gravity.is_normal() && time.abs() < 3e16 {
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
            [0.9164840659035082, 0.00014943795558827738, 0.06691740368525523, 0.002051972992374671],
            [3.36851192702802, 5.830065295094775e-6, 1.7148020112164413, 4.952615527058273],
            [2.8893358439511223, 3.750956990136814e-9, 13.05450714627939, 246.20052981505128],
            [3.7541423259926474, -2.3137849984324766e-121, 11.338294332133316, 241.3104842611451],
            [1.397286155713965e265, -3.817309477249827e-270, 5.218367752440397e-271, 1.902500256171496e-276],
            [2.17289561298847, 0.29951867876826016, 0.46739200909681144, 0.22664198461455262],
            [4.87168388559942, 0.001975763620340526, 1.6679273341115752, 6.76902978246783],
            [6.512890697073974, 0.000708688521083047, 3.397373064249489, 37.556213134644565],
            [5.000375601054413, 8.045428320416348e-6, 1.2435589701069159, 3.866374808051369],
            [2.066101608212739e246, 4.4340844707349215e145, -1.6301283288087886e-148, 2.7517709313880833e-50],
            [2.172209848862216, 0.3070496683691018, 0.46450338685967435, 0.22358682710593922],
            [8.948893406208795, 0.5179060095901804, 0.27264345088334235, 0.3174878888220091],
            [15.01413614527863, 0.005115912865840286, 30.772704885858353, 6750.06852878024],
            [1.7986469858885478e287, 5.2697445351087115e-8, 224.29628517829434, 4.5243728658139086e291],
            [-1.1863881882814588e308, 0.0, -6.964296380645219e-15, -2.877075832016905e279],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
