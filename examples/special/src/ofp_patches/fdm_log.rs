// ofp-patch: 2
// function: special::functions::fdm_log 226b2c1b4f4a3c89
// splice: value site=0 inputs=5 through=4
// call: 4 fermi_dirac_m1(x)
// checksum: 2fd9bdba0af4634a

//! Accurate values for `special::functions::fdm_log`.
//!
//! `fermi_dirac_m1` is taken to compute `fermi_dirac_m1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    0.5,                        // 1/2
    0.25,                       // 1/4
    -0.083_333_333_333_333_33,  // -1/12
    0.0,
    -0.005_555_555_555_555_556, // -1/180
    0.009_722_222_222_222_222,  // 7/720
    -0.006_803_902_116_402_117, // -823/120960
    0.004_865_244_708_994_709,  // 1177/241920
];

/// Stands in for `(2.0 * fermi_dirac_m1(x) - 1.0) / (1.0 + x).ln()`, or gives `None` where that is
/// to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 313
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (2 fermi_dirac_m1(x) - 1)/ln(1 + x) = 1/2 + x/4 - x²/12 + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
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
            [-0.000_670_397_617_097_194_4, 0.499_832_363_142_977_5],
            [-1e-8, 0.499_999_997_5],
            [1.186_126_964_463_874_4e-16, 0.5],
            [-1.357_438_327_326_973_8e-154, 0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
