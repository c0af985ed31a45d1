// ofp-patch: 2
// function: special::functions::log_erf c7cbea1842f44aea
// splice: value site=0 inputs=5 through=4
// call: 4 erf(x)
// checksum: ec981d44e1ccfd64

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
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 264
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
            [0.000_609_046_640_154_397_5, -1.129_110_637_320_661_4],
            [3.024_740_249_883_322e-5, -1.128_415_488_758_646_6],
            [4.296_038_002_697_499e-11, -1.128_379_167_147_099_7],
            [7.363_425_175_475_443e-139, -1.128_379_167_095_512_6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
