// ofp-patch: 2
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: e3331737043a383d

//! Accurate values for `applied::finance::mortgage`.

use ofp_runtime::numbers::Precise;

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses up to 3.7e14 ulps, and this at most 0.5 ulps. Sampled at
/// 954 inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    // 1 - (1 + rate)^(-periods) cancels, so the same formula is computed with twice the digits.
    if (1.0 - (1.0 + rate).powf(-periods)).abs() < 0.5 || periods.abs() > 4.0 {
        let [principal, rate, periods] = [principal, rate, periods].map(Precise::new);
        let result = principal * rate / (Precise::new(1.0) - (rate + 1.0).powf(-periods));
        return result.rounded();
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
            [7.237_218_472_899_926, 4.894_438_250_634_198e-5, 1.0, 7.237_572_694_089_145],
            [2.370_672_599_126_847, 0.000_102_112_823_164_938_6, 336.0, 0.007_177_663_558_833_869],
            [70.0, 1.2e-8, 1.0, 70.000_000_84],
            [9.939_557_106_067_383, 1.918_709_665_638_03e-11, 80.0, 0.124_244_463_922_389_86],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
