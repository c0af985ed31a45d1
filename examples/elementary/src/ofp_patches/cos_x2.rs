// ofp-patch: 2
// function: elementary::functions::cos_x2 4ba6d9aef3f708ca
// splice: value site=0 inputs=4
// checksum: a44f6fc5b1cec25d

//! Accurate values for `elementary::functions::cos_x2`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 7] = [
    0.5,                         // 1/2
    -0.041_666_666_666_666_664,  // -1/24
    0.001_388_888_888_888_889,   // 1/720
    -2.480_158_730_158_73e-5,    // -1/40320
    2.755_731_922_398_589e-7,    // 1/3628800
    -2.087_675_698_786_81e-9,    // -1/479001600
    1.147_074_559_772_972_5e-11, // 1/87178291200
];

/// Stands in for `(1.0 - x.cos()) / (x * x)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 548
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 - cos x)/x² = 1/2 - x²/24 + x⁴/720 + …, the Taylor series about x = 0.
    if x.abs() <= 0.52 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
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
            [-0.021_097_031_021_307_854, 0.499_981_455_078_557_5],
            [-0.000_444_893_243_092_258_15, 0.499_999_991_752_916_8],
            [1.997_530_928_045_770_5e-11, 0.5],
            [2.208_764_992_244_297_5e-155, 0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
