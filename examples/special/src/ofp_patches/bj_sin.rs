// ofp-patch: 2
// function: special::functions::bj_sin 1c306a8576fcaf1c
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_j0(x)
// checksum: 944db09c3dedfdb9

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
/// Where it answers, the original loses every digit, and this at most 1.1 ulps. Sampled at 354
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 - bessel_j0(x))/(sin x) = x·(1/4 + 5 x²/192 + 31 x⁴/11520 + …), the Taylor series about x
    // = 0.
    if x.abs() <= 0.01 {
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
            [-0.009_999_987_733_666_057, -0.002_500_022_975_256_448_7],
            [0.005_861_730_092_965_410_4, 0.001_465_437_768_268_848_3],
            [-1.644_777_888_391_675_3e-31, -4.111_944_720_979_188e-32],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
