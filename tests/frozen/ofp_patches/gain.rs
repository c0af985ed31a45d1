// ofp-patch: 1
// function: frozen::gain 5da0a7a110b2c840
// splice: value site=0 inputs=5 through=2 constants=4:2.0
// relies-on: frozen::growth ec4f17ac6c140449
// checksum: 7dcc92ba7304d33e

//! Accurate values for `frozen::gain`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 16] = [
    2.0,
    2.0,
    1.3333333333333333,    // 4/3
    0.6666666666666666,    // 2/3
    0.26666666666666666,   // 4/15
    0.08888888888888889,   // 4/45
    0.025396825396825397,  // 8/315
    0.006349206349206349,  // 2/315
    0.0014109347442680777, // 4/2835
    0.0002821869488536155, // 4/14175
    5.130671797338464e-5,  // 8/155925
    8.551119662230774e-6,  // 4/467775
    1.3155568711124266e-6, // 8/6081075
    1.879366958732038e-7,  // 8/42567525
    2.5058226116427174e-8, // 16/638512875
    3.132278264553397e-9,  // 2/638512875
];

/// Stands in for `(growth(RATE * x) - 1.0) / x`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.8 ulps. Sampled at 560
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.36 {
        return Some(polynomial(&SERIES_1, x));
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
            [0.02598446940748719, 2.052881014660876],
            [-4.2881801399316405e-6, 1.999991423664238],
            [-6.928861517303062e-38, 2.0],
            [-1.3980599468859748e-213, 2.0],
            [-0.0, 2.0],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
