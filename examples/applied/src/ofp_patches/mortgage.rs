// ofp-patch: 2
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: f04d11a8f6c4758f

//! Accurate values for `applied::finance::mortgage`.

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses up to 5.2e14 ulps, and this at most 2.1 ulps. Sampled at
/// 891 inputs that it was not derived from.
#[allow(clippy::float_cmp)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    let product = principal * rate;
    // principal·rate/(1 - (1 + rate)^(-periods)) = -principal·rate/exp_m1(-periods·ln_1p(rate)),
    // which does not cancel.
    if product.is_normal() && 1.0 + rate - 1.0 != rate && periods > 0.0 {
        return Some(-product / (-periods * rate.ln_1p()).exp_m1());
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
            [2.079_278_151_330_026_2, 7.366_669_395_863_208e-5, 9.0, 0.231_116_010_476_517_59],
            [4.810_091_323_913_738, 4.389e-6, 88.0, 0.054_670_805_057_305_864],
            [67.8, 8.9e-9, 10.0, 6.780_000_331_881_004],
            [976.436_943_797_533_8, 7.092_151_392_763_145e-12, 3.0, 325.478_981_270_461_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
