// ofp-patch: 2
// function: special::functions::bj_sin 1c306a8576fcaf1c
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_j0(x)
// checksum: 4b38a8ac7308c78e

//! Accurate values for `special::functions::bj_sin`.
//!
//! `bessel_j0` is taken to compute `bessel_j0(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 4] = [
    0.25,                        // 1/4
    0.026_041_666_666_666_668,   // 5/192
    0.002_690_972_222_222_222,   // 31/11520
    0.000_274_302_972_056_878_3, // 4247/15482880
];

/// Stands in for `(1.0 - bessel_j0(x)) / x.sin()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 353
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 - bessel_j0(x))/(sin x) = x·(1/4 + 5 x²/192 + 31 x⁴/11520 + …), the Taylor series about x
    // = 0.
    if x.abs() <= 0.01 && x.abs() <= 0.025 {
        return Some(x * SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.01, 0.002_500_026_041_935_766_7],
            [0.009_999_745_272_889_387, 0.002_499_962_358_168_074_3],
            [0.006_037_284_912_797_975, 0.001_509_326_958_737_883_9],
            [-1.242_531_231_307_728_7e-19, -3.106_328_078_269_322e-20],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
