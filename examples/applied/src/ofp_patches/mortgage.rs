// ofp-patch: 2
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: aa74d014120aef40

//! Accurate values for `applied::finance::mortgage`.

use ofp_runtime::numbers::Precise;

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses up to 4.0e14 ulps, and this at most 0.5 ulps. Sampled at
/// 850 inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    // 1 - (1 + rate)^(-periods) cancels, so principal·rate/(1 - (1 + rate)^(-periods)) =
    // -principal·rate/exp_m1(-periods·ln_1p(rate)) is used, computed with twice the digits.
    if periods.abs() > 2.0 || (1.0 - (1.0 + rate).powf(-periods)).abs() < 0.25 {
        let [principal, rate, periods] = [principal, rate, periods].map(Precise::new);
        return (-principal * rate / (-periods * rate.ln_1p()).exp_m1()).rounded();
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // principal, rate, periods, then the true value.
        let cases: [[f64; 4]; 4] = [
            [2.167_042_355_537_178_3, 8.768_356_763_894_723e-5, 19.0, 0.114_154_894_494_631_6],
            [36.410_573_076_853_51, 0.000_113_444_983_432_823_75, 108.0, 0.339_223_574_208_272_1],
            [470.0, 3.218_045_453_251_43e-7, 10.0, 47.000_083_186_515_12],
            [52_649.112_913_929_435, 6.089_881_475_370_358e-9, 35.0, 1_504.260_533_863_230_4],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
