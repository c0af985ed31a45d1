// ofp-patch: 2
// function: elementary::functions::sqrt_exp 43e1b60eb0139de7
// splice: value site=0 inputs=6
// checksum: 00002a801d81e5e2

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
            [7.8e-17, 1.414_213_562_373_095_1],
            [7.792_078_568_304_372e-17, 1.414_213_562_373_095_1],
            [2.005_643_786_374_688_5e-17, 1.414_213_562_373_095_1],
            [-4.772_489_716_932_058e-258, 1.414_213_562_373_095_1],
            [-2.268_296_192_407_351_4e-5, 1.414_205_542_803_213_6],
            [2.138_795_687_779_875_4e-8, 1.414_213_569_934_879_7],
            [2.583_212_558_262_2e-13, 1.414_213_562_373_186_4],
            [-8.229_669_409_371_087e-17, 1.414_213_562_373_095],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
