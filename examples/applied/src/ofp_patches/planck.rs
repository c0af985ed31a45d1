// ofp-patch: 1
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: cb0be785951967e3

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
const SERIES_2: [f64; 13] = [
    20836619124.917576,
    -0.5,                     // -1/2
    3.9993692275e-12,
    0.0,
    -1.5352734646616732e-34,
    0.0,
    8.419415581433203e-57,
    0.0,
    -4.84805400358603e-79,
    0.0,
    2.819796430295965e-101,
    0.0,
    -1.6439123198853132e-123,
];

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 2.2 ulps. Sampled at 1051
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(frequency: f64, temperature: f64) -> Option<f64> {
    // Taylor series about `frequency = 0.0`.
    let t = frequency / temperature;
    if t.abs() <= 7.1e6 && frequency.abs() >= 1e-125 && temperature.is_finite() {
        let u = frequency * frequency * temperature;
        return Some(u * polynomial(&SERIES_1, t));
    }
    // Taylor series about `frequency = 0.0`.
    if t.abs() <= 8.1e-7 && frequency.abs() < 1e-180 {
        let u = temperature * frequency * frequency * 20836619124.917576;
        return Some(u);
    }
    // Taylor series about `frequency = 0.0`.
    let u = temperature * frequency * frequency;
    if t.abs() <= 7.9e9 && u.is_normal() {
        return Some(u * polynomial(&SERIES_2, t));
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
            [-2.8758757080831536, -0.9224331103679937, -158965310068.77817],
            [14.912006796776726, 39.42928095779506, 182691480995617.34],
            [-2.9310807696709977, 5147927.49235008, 9.215422409642828e17],
            [3329691764.9606476, 468.99140512948827, 1.0832437953639e32],
            [2.4110766086085413e-80, -1.7976930709047678e308, -2.177533359925915e159],
            [-9.599193543373368e-181, -6.578096000843199e96, -1.2629814065952375e-253],
            [-9.999999999999998e-181, -7.020492970213381e96, -1.4628333808949748e-253],
            [3.7758703174239007e-181, -3.59950146392246e161, -1.069310294288437e-189],
            [1.2158307747250055e-207, 7.464714392630538e244, 2.29925274128762e-159],
            [191673.5662818058, 0.026975252187190265, 2.064634412691822e19],
            [58227826.95280766, 3.1816629075080267, 2.246734976553989e26],
            [224282465.24958152, 27.751100443074737, 2.908130403666237e28],
            [3331006455.985732, 468.7238830028169, 1.0834808069221835e32],
            [1.7006348782499017e-180, -1.53591961401832e256, -9.255884002291489e-94],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
