// ofp-patch: 2
// function: special::functions::bj_sin 1c306a8576fcaf1c
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_j0(x)
// checksum: 956e4647aac980da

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
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 356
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
            [-0.01, -0.002_500_026_041_935_766_7],
            [0.009_998_393_696_599_092, 0.002_499_624_453_538_094],
            [-0.006_321_088_943_336_602, -0.001_580_278_813_113_273_4],
            [-9.599_174_862_948_613e-29, -2.399_793_715_737_153_2e-29],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
