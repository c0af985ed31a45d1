// ofp-patch: 1
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: dc31b82aa4753c53

//! Accurate values for `applied::physics::planck`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    20836619124.917576,
    -0.5,               // -1/2
    3.9993692275e-12,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 7] = [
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
/// Inside its regions the original loses every digit, and this at most 2.7 ulps. Sampled at 1050
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(frequency: f64, temperature: f64) -> Option<f64> {
    // Taylor series about `frequency = 0.0`.
    let t = frequency / temperature;
    let u = temperature * frequency * frequency;
    if t.abs() <= 9.7e8 && u.abs() >= f64::MIN_POSITIVE && temperature.is_finite() {
        return Some(u * polynomial(&SERIES_2, t));
    }
    // Taylor series about `frequency = 0.0`.
    if t.abs() <= 7.1e6
        && frequency != 0.0
        && frequency.abs() < 1e-170
        && temperature > -1e120
        && temperature < 3e13
    {
        let v = frequency * frequency * temperature;
        return Some(v * polynomial(&SERIES_1, t));
    }
    // An identity that does not cancel.
    let v = 4.799243073e-11 * frequency / temperature;
    if (0.03..0.4).contains(&v.abs()) {
        return Some(frequency.powi(3) / v.exp_m1());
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
            [12.91, 5.621210653859236, 19521338783559.55],
            [14.741591549230089, 35.01167536226332, 158536364153798.3],
            [13.165711381657978, 416780.68844686367, 1.5053015246895997e18],
            [76320.06421063146, 284738.089760741, 3.4558133227199086e25],
            [41265455158.54698, 7174644.413074922, 2.5456626722974592e38],
            [6527423485.929742, 6.72187446171514, 5.829643217423289e30],
            [10782197650.08653, 11.114183221538063, 2.6300864609348596e31],
            [25393595194.586178, 25.430857394514206, 3.335714937139587e32],
            [43331395714.05581, 44.52064707080197, 1.7014200740293e33],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
