// ofp-patch: 1
// function: elementary::functions::x_tan d95dad99e1805df8
// splice: value site=0 inputs=3
// checksum: 7adca2612a97283a

//! Accurate values for `elementary::functions::x_tan`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    0.3333333333333333,     // 1/3
    0.022222222222222223,   // 1/45
    0.0021164021164021165,  // 2/945
    0.00021164021164021165, // 1/4725
    2.1377799155576935e-5,  // 2/93555
    2.1644042808063972e-6,  // 1382/638512875
    2.1925947851873778e-7,  // 4/18243225
    2.2214608789979678e-8,  // 3617/162820783125
    2.2507846516808994e-9,  // 87734/38979295480125
    2.2805151204592183e-10,
    2.3106432599002624e-11,
    2.3411706819824882e-12,
];

/// Stands in for `1.0 / x - 1.0 / x.tan()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.5 ulps. Sampled at 1150
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 1.7e-8 {
            return Some(x * 0.3333333333333333);
        }
        // Taylor series about `x = 0.0`.
        return Some(x * polynomial(&SERIES_1, x * x));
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
            [1.7e-8, 5.666666666666667e-9],
            [1.6996032874607995e-8, 5.665344291535998e-9],
            [1.2674371793033363e-8, 4.224790597677788e-9],
            [9.901148623321677e-116, 3.300382874440559e-116],
            [6.83212595006349e-308, 2.27737531668783e-308],
            [0.47395076698638894, 0.16040121542282101],
            [-0.2558089194233649, -0.08564396621813566],
            [0.032563183027839546, 0.010855161725124617],
            [-1.9302049292868026e-8, -6.434016430956009e-9],
            [-1.7000000000000003e-8, -5.666666666666668e-9],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
