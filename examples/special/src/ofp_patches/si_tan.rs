// ofp-patch: 2
// function: special::functions::si_tan bf1ca38214ad8bf7
// splice: value site=0 inputs=3 through=2
// call: 2 si(x)
// checksum: 7f0b3d47b4b6dc28

//! Accurate values for `special::functions::si_tan`.
//!
//! `si` is taken to compute `si(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 4] = [
    0.388_888_888_888_888_9,  // 7/18
    0.131_666_666_666_666_65, // 79/600
    0.053_996_598_639_455_78, // 127/2352
    0.021_869_182_343_719_38, // 71423/3265920
];

/// Stands in for `(si(x) - x.tan()) / x.powi(3)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 362
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (si x - tan x)/x³ = -(7/18 + 79 x²/600 + 127 x⁴/2352 + …), the Taylor series about x = 0.
    if x.abs() <= 0.01 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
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
            [-0.01, -0.388_902_056_095_543_4],
            [-0.009_995_199_331_234_19, -0.388_902_043_455_780_56],
            [0.003_102_448_728_965_972, -0.388_890_156_210_326_63],
            [-1.281_162_167_276_119_4e-111, -0.388_888_888_888_888_9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
