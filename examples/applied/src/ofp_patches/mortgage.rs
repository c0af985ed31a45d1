// ofp-patch: 2
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: eee423aa9e910458

//! Accurate values for `applied::finance::mortgage`.

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 3.2 ulps. Sampled at 1051
/// inputs that it was not derived from.
#[allow(clippy::similar_names)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    let product = principal * rate;
    let negated = -product / (-periods * rate.ln_1p()).exp_m1();
    // principal·rate/(1 - (1 + rate)^(-periods)) is NaN where the function has a limit, so it is
    // replaced by the Taylor series about rate = 0.
    if rate.abs() <= 0.027 && !negated.is_finite() {
        let inverse = 1.0 / periods;
        let product_2 = periods * (0.027_777_777_777_777_776 - periods * periods / 720.0);
        let product_3 = rate * (principal * (product_2 - 0.026_388_888_888_888_89 / periods));
        let product_4 = rate * (principal * (inverse - periods) / 24.0 + product_3);
        let product_5 = rate * (principal * (periods / 12.0 - 1.0 / (12.0 * periods)) + product_4);
        let product_6 = rate * (0.5 * principal * (1.0 + inverse) + product_5);
        return Some(principal / periods + product_6);
    }
    let sum = 1.0 + rate;
    let power = sum.powf(-periods);
    let difference = 1.0 - (power - power * (periods / sum) * (rate - (sum - 1.0)));
    // principal·rate/(1 - (1 + rate)^(-periods)) = -principal·rate/exp_m1(-periods·ln_1p(rate)),
    // which does not cancel.
    if product.is_normal() && difference.abs() < 0.25 {
        return Some(negated);
    }
    // (1 + rate)^(-periods) magnifies the rounding of its argument, so the same formula is computed
    // with what that rounding lost put back.
    if difference.abs() >= 0.25 {
        return Some(product / difference);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // principal, rate, periods, then the true value.
        let cases: [[f64; 4]; 12] = [
            [4.5, 0.0, 1.0, 4.5],
            [1.257_431_640_521_863_5, -0.0, 9.0, 0.139_714_626_724_651_51],
            [17.286_921_678_974_7, 0.0, 2.0, 8.643_460_839_487_35],
            [7_213.897_634_125_392, -0.0, 2.0, 3_606.948_817_062_696],
            [1.299_175_526_172_581_5, 9.691_967_377_217_092e-5, 2.0, 0.649_682_201_362_807_1],
            [1.847_652_402_106_824_4, 6.949e-7, 27.0, 0.068_432_236_193_781_87],
            [1.211e6, 1.332_552_051_261_760_2e-5, 1.0, 1_211_016.137_205_340_7],
            [41.03, 6.338e-14, 1.0, 41.030_000_000_002_6],
            [1.190_360_273_438_067, 0.006_403_247_019_925_413, 96.0, 0.016_637_122_565_543_62],
            [1.366_284_419_327_323_4, 0.005_519_263_995_647_743, 350.0, 0.008_826_635_226_516_891],
            [29.233_973_967_154_075, 0.006_353_976_165_450_064, 61.0, 0.579_608_277_328_313_5],
            [38.573_245_545_419_3, 0.002_209_318_712_382_306_4, 182.0, 0.257_630_024_361_530_2],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
