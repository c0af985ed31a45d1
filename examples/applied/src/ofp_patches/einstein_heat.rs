// ofp-patch: 1
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2
// checksum: c56a24aa6c393d93

//! Accurate values for `applied::physics::einstein_heat`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 34] = [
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
    7.647163731819816e-13,  // 1/1307674368000
    4.779477332387385e-14,  // 1/20922789888000
    2.8114572543455206e-15, // 1/355687428096000
    1.5619206968586225e-16,
    8.22063524662433e-18,
    4.110317623312165e-19,
    1.9572941063391263e-20,
    8.896791392450574e-22,
    3.868170170630684e-23,
    1.6117375710961184e-24,
    6.446950284384474e-26,
    2.4795962632247976e-27,
    9.183689863795546e-29,
    3.279889237069838e-30,
    1.1309962886447716e-31,
    3.7699876288159054e-33,
    1.216125041553518e-34,
    3.8003907548547434e-36,
    1.151633562077195e-37,
    3.387157535521162e-39,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 9] = [
    1.0,
    -0.08333333333333333,    // -1/12
    0.004166666666666667,    // 1/240
    -0.00016534391534391533, // -1/6048
    5.787037037037037e-6,    // 1/172800
    -1.8789081289081288e-7,  // -1/5322240
    5.812609152556243e-9,    // 691/118879488000
    -1.7397297489890083e-10, // -1/5748019200
    5.084520444483875e-12,   // 3617/711374856192000
];

/// Stands in for `x * x * x.exp() / (x.exp() - 1.0).powi(2)`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 4.8e11 ulps, and this at most 1.7 ulps. Sampled at
/// 1057 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(theta: f64, temperature: f64) -> Option<f64> {
    // Taylor series about `theta / temperature = 0.0`.
    let t = theta / temperature;
    if t.abs() <= 0.00026 && temperature.is_finite() {
        return Some(1.0 - 0.08333333333333333 * (t * t));
    }
    // A series without the terms that cancel.
    if (0.6..=4.8).contains(&t) {
        let u = polynomial(&SERIES_1, t);
        return Some(t.exp() / (u * u));
    }
    // Taylor series about `theta / temperature = 0.0`.
    if t.abs() <= 0.59 && temperature.is_finite() {
        return Some(polynomial(&SERIES_2, t * t));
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
            [1.146, 18759.852570527877, 0.9999999996890224],
            [3.3685336098814345, 738373.1912050997, 0.9999999999982656],
            [2.6455949056182244, 101760080.09256387, 0.9999999999999999],
            [67.11647541361796, 1826926484.3490787, 0.9999999999999999],
            [1635.470373284056, 517931041260.40094, 1.0],
            [495.84695869478026, 486.907884925869, 0.9178820083304787],
            [493.95076514098844, 534.0868465626463, 0.9316688528009944],
            [1840.9999999999998, 474.3244487885169, 0.32391134208767924],
            [1246.9941207831705, 2026.2242420418934, 0.969026268050899],
            [1841.0, 2810.357473453112, 0.9649939456655365],
            [1.146, 462.4, 0.9999994881388065],
            [1.146, 848.8446203295168, 0.9999998481091724],
            [27.32694913160454, 8310.597127709885, 0.9999990989760049],
            [1515.5014165828607, 11740.0, 0.9986124984080686],
            [1016.2036994931278, 3904976.281959283, 0.9999999943565654],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
