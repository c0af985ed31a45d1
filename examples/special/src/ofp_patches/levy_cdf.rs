// ofp-patch: 1
// function: special::bugs::levy_cdf 982d9f16e1502a61
// splice: value site=0 inputs=8 through=4
// call: 4 normal_cdf(x)
// checksum: 8a6d4bf95a80c217

//! Accurate values for `special::bugs::levy_cdf`.
//!
//! `normal_cdf` is taken to compute `normal_cdf(x)`, from its recorded values.

use core::f64::consts;
use ofp_runtime::numbers::Twofold;

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 34] = [
    0.05399096651318805,
    -0.05399096651318805,
    0.026995483256594024,
    -0.004499247209432337,
    -0.0022496236047161687,
    0.0013497741628297013,
    -0.00011783742691370409,
    -0.00011515930357475626,
    3.704737285544484e-5,
    2.8269079688893656e-6,
    -3.545131955243554e-6,
    3.766956312610949e-7,
    1.920240792141847e-7,
    -5.226908590495572e-8,
    -4.917993449741147e-9,
    3.6637791923400603e-9,
    -1.5981997209104677e-10,
    -1.7381237917106333e-10,
    2.6240307531304312e-11,
    5.609187207604147e-12,
    -1.7212698366641614e-12,
    -8.634288097876226e-14,
    7.894417654745639e-14,
    -3.137479600815623e-15,
    -2.7751950662539117e-15,
    3.293219442034931e-16,
    7.443751503955292e-17,
    -1.664285232992947e-17,
    -1.327356127576205e-18,
    6.241224375143046e-19,
    1.1247112353243723e-21,
    -1.8944964941551662e-20,
    1.115162602238874e-21,
    4.747220555988302e-22,
];

/// Stands in for `2.0 * (1.0 - normal_cdf(1.0 / x.sqrt()))`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 4.4 ulps. Sampled at
/// 720 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if (0.001..=10.0).contains(&x) {
        // A series without the terms that cancel.
        if x.abs() >= 0.2 {
            let t = 1.0 / x.sqrt();
            let u = t - 2.0;
            if u.abs() <= 1.3 {
                let v = 4.0 * (x - 0.25) / (x * (-2.0 - t));
                let w = 2.0 * (0.02275013194817921 - v * polynomial(&SERIES_1, u));
                return Some(w);
            }
        }
        // An identity that does not cancel, with its rounding errors carried along.
        if x.abs() < 3.0 {
            let t = consts::FRAC_1_SQRT_2;
            let u = Twofold::from_parts(t, -4.833646656726457e-17);
            let v = u / Twofold::new(x).sqrt(f64::sqrt);
            let w = -consts::FRAC_2_SQRT_PI * (-v.get() * v.get()).exp();
            return Some(libm::erfc(v.get()) + w * v.remainder());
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
            [0.2841354276258706, 0.060652627206631574],
            [0.20513409746200958, 0.0272506518090344],
            [0.20076359690608206, 0.025627422265387122],
            [0.20007232790504012, 0.025373804487018935],
            [0.2, 0.02534731867746827],
            [0.19999999999999998, 0.02534731867746826],
            [0.19999785166908124, 0.0253465321249717],
            [0.08329526025478742, 0.0005304420460807459],
            [0.006764561610550181, 5.169620211165261e-34],
            [0.001, 1.7958327848007448e-219],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 8.0);
        }
    }
}
