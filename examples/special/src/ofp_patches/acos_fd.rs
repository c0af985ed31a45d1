// ofp-patch: 2
// function: special::functions::acos_fd b835510bf658d897
// splice: value site=0 inputs=4 through=8
// call: 8 fermi_dirac_1(x)
// checksum: 2bba29cebceb2285

//! Accurate values for `special::functions::acos_fd`.
//!
//! `fermi_dirac_1` is taken to compute `fermi_dirac_1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    5.221_034_195_269_629,
    -0.25,                     // -1/4
    0.648_598_775_598_298_9,
    -0.333_333_333_333_333_3,  // -1/3
    0.232_494_449_019_234_5,
    -0.177_777_777_777_777_78, // -8/45
    0.140_398_481_559_068_14,
    -0.114_285_714_285_714_28, // -4/35
];

/// Stands in for `(x.acos().powi(2) - 3.0 * fermi_dirac_1(x)) / x`, or gives `None` where that is
/// to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.7 ulps. Sampled at 302
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ((acos x)² - 3 fermi_dirac_1(x))/x = -(5.22103… - x/4 + 0.64860… x² + …), the Taylor series
    // about x = 0.
    if x.abs() <= 0.01 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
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
            [9.348_856_572_094_754e-5, -5.221_010_828_796_753],
            [-4.990_819_086_550_247e-8, -5.221_034_207_746_679],
            [3.072_330_974_485_084_2e-62, -5.221_034_195_269_629],
            [2.499_882_671_900_678_7e-245, -5.221_034_195_269_629],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
