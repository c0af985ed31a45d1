// ofp-patch: 2
// function: elementary::functions::sqrt_exp 43e1b60eb0139de7
// splice: value site=0 inputs=6
// checksum: 4867165b4e6b90e1

//! Accurate values for `elementary::functions::sqrt_exp`.

use core::f64::consts;

/// Stands in for `(((2.0 * x).exp() - 1.0) / (x.exp() - 1.0)).sqrt()`.
///
/// Where it answers, the original loses every digit, and this at most 1.1 ulps. Sampled at 684
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // √((exp(2 x) - 1)/(exp x - 1)) = √2 + 0.35355… x + 0.13258… x² + …, the Taylor series about x
    // = 0.
    if x.abs() <= 7.8e-17 {
        return Some(consts::SQRT_2);
    }
    // (exp(2 x) - 1)/(exp x - 1) = exp_m1(2 x)/exp_m1(x), which does not cancel.
    Some(((2.0 * x).exp_m1() / x.exp_m1()).sqrt())
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 8] = [
            [-7.8e-17, 1.414_213_562_373_095],
            [7.792_298_450_094_69e-17, 1.414_213_562_373_095_1],
            [-3.639_356_224_860_704_3e-17, 1.414_213_562_373_095_1],
            [-2.493_106_629_322_611_6e-278, 1.414_213_562_373_095_1],
            [-1.634_178_984_500_698_3e-7, 1.414_213_504_596_146_6],
            [-5.888_939_969_628_247e-9, 1.414_213_560_291_040_4],
            [-1.204_815_408_111_997_8e-12, 1.414_213_562_372_669],
            [-8.293_976_156_326_944e-17, 1.414_213_562_373_095],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
