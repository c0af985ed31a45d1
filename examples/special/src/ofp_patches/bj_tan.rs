// ofp-patch: 2
// function: special::functions::bj_tan 32d3cc5144b904fe
// splice: value site=0 inputs=4 through=3
// call: 3 sph_j0(x)
// checksum: 71e1bd0985a2692d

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
/// Where it answers, the original loses every digit, and this at most 0.9 ulps. Sampled at 342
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
        let cases: [[f64; 2]; 3] = [
            [0.01, 0.166_660_277_770_502_4],
            [-0.003_423_282_107_463_164_4, 0.166_665_917_961_597_58],
            [-8.274_190_760_927_178e-114, 0.166_666_666_666_666_66],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
