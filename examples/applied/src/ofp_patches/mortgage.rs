// ofp-patch: 2
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: 78c9d21c32e31bb8

//! Accurate values for `applied::finance::mortgage`.

use ofp_runtime::numbers::Precise;

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses up to 4.3e14 ulps, and this at most 0.5 ulps. Sampled at
/// 848 inputs that it was not derived from.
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
            [14.115_230_033_276_877, 1.497_891_049_089_482_5e-5, 9.0, 1.568_476_356_469_578],
            [7.639_808_482_178_328, 1.454_634_159_882_412_5e-5, 194.0, 0.039_436_334_279_842_58],
            [1.0, 1.899_999_999e-9, 42.0, 0.023_809_524_782_142_87],
            [1.307_774_359_690_440_8, 1.120_819_995_484_859_7e-11, 396.0, 0.003_302_460_511_616_195_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
