// ofp-patch: 2
// function: special::functions::log_erf c7cbea1842f44aea
// splice: value site=0 inputs=5 through=4
// call: 4 erf(x)
// checksum: b577d32b767cfdca

//! Accurate values for `special::functions::log_erf`.
//!
//! `erf` is taken to compute `erf(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[allow(clippy::approx_constant)]
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    1.128_379_167_095_512_6,
    1.200_809_355_915_337_7,
    0.327_050_892_227_771_3,
    0.026_222_005_573_614_756,
    -0.021_588_650_369_698_51,
    0.011_825_258_611_980_511,
    -0.007_398_085_230_613_636,
    0.005_755_194_065_108_206,
];

/// Stands in for `(1.0 - erf(x)).ln() / (1.0 + x).ln()`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 263
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ln(1 - erf x)/ln(1 + x) = -(1.12838… + 1.20081… x + 0.32705… x² + …), the Taylor series about
    // x = 0.
    if x.abs() <= 0.01 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-0.000_507_890_941_883_945, -1.127_769_371_261_103_9],
            [2.196_684_972_452_812_6e-5, -1.128_405_545_251_998],
            [-1.525_053_503_082_486_6e-10, -1.128_379_166_912_382_8],
            [-1.035_390_767_348_811_5e-114, -1.128_379_167_095_512_6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
