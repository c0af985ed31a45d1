// ofp-patch: 1
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: cca32bf137f4f465

//! Accurate values for `applied::physics::planck`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    20836619124.917576,
    -0.5,                    // -1/2
    3.9993692275e-12,
    0.0,
    -1.5352734646616732e-34,
    0.0,
    8.419415581433203e-57,
];

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses up to 3.2e15 ulps, and this at most 2.7 ulps. Sampled at
/// 1198 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(frequency: f64, temperature: f64) -> Option<f64> {
    if frequency.abs() >= 1e-90 {
        // Taylor series about `frequency = 0.0`.
        let t = frequency / temperature;
        if t.abs() <= 9.7e8 && temperature.is_finite() {
            let u = temperature * frequency * frequency;
            return Some(u * polynomial(&SERIES_1, t));
        }
        // An identity that does not cancel.
        let u = 4.799243073e-11 * frequency / temperature;
        if (f64::MIN_POSITIVE..0.5).contains(&u.abs()) {
            return Some(frequency.powi(3) / u.exp_m1());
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
            [12.91, 5.012, 17405672195432.217],
            [30.945626197159093, 10.717713425751132, 213859203138362.22],
            [22470.138138139147, 351.01497288537394, 3.6928730601393986e21],
            [11989860.607314516, 4456.905484894684, 1.3350235221765373e28],
            [49089999999.99991, 7814999.999995947, 3.9241195905925616e38],
            [4923414333.152993, 5.075684879539168, 2.5044172102301515e30],
            [4946847531.21449, 5.09984281568504, 2.5403473176096156e30],
            [7186102132.298658, 7.408352713709956, 7.787313854792539e30],
            [11295043310.391998, 11.643345546838624, 3.0236529645143403e31],
            [45608158765.7555, 47.01872037706752, 1.9908344260421842e33],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
