// ofp-patch: 2
// function: special::functions::bj_tan 32d3cc5144b904fe
// splice: value site=0 inputs=4 through=3
// call: 3 sph_j0(x)
// checksum: 373b3b645b8dce5c

//! Accurate values for `special::functions::bj_tan`.
//!
//! `sph_j0` is taken to compute `sph_j0(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 4] = [
    0.166_666_666_666_666_66,      // 1/6
    -0.063_888_888_888_888_88,     // -23/360
    -0.000_727_513_227_513_227_5,  // -11/15120
    -0.000_236_441_798_941_798_94, // -143/604800
];

/// Stands in for `(1.0 - sph_j0(x)) / (x * x.tan())`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 342
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 - sph_j0(x))/(x·tan x) = 1/6 - 23 x²/360 - 11 x⁴/15120 + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 {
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
            [-0.01, 0.166_660_277_770_502_4],
            [-0.009_996_706_528_125_756, 0.166_660_281_978_144_17],
            [-0.005_944_827_495_699_098, 0.166_664_408_770_199_86],
            [1.372_179_012_747_036_4e-113, 0.166_666_666_666_666_66],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
