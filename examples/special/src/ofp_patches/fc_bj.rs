// ofp-patch: 2
// function: special::functions::fc_bj 7d253ea4d398a4ab
// splice: value site=0 inputs=5 through=4,6
// call: 4 fresnel_c(x)
// call: 6 sph_j1(x)
// checksum: b0eef8a2239b5aa3

//! Accurate values for `special::functions::fc_bj`.
//!
//! `fresnel_c` is taken to compute `fresnel_c(x)`, from its recorded values. `sph_j1` is taken to
//! compute `sph_j1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 4] = [
    0.5,                       // 1/2
    0.205_073_443_360_567_3,
    0.001_388_888_888_888_889, // 1/720
    0.032_670_379_431_055_71,
];

/// Stands in for `1.0 / fresnel_c(x) + sph_j1(x) - x.sin() / (x * x)`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.2 ulps. Sampled at 272
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 1/fresnel_c(x) + sph_j1(x) - sin x/x² = x·(1/2 + 0.20507… x² + x⁴/720 + …), the Taylor series
    // about x = 0.
    if x >= 1e-100 && x <= 0.01 && x.abs() <= 0.034 {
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
            [0.01, 0.005_000_205_073_582_576],
            [0.009_999_718_138_762_402, 0.005_000_064_125_623_57],
            [0.008_353_146_840_845_737, 0.004_176_692_945_759_956],
            [1.985_359_005_515_675_4e-22, 9.926_795_027_578_377e-23],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
