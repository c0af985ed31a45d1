// ofp-patch: 2
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: ddabd8533dfe343f

//! Accurate values for `applied::finance::growing_annuity`.

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 6.1 ulps. Sampled at 1071
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[allow(clippy::similar_names)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    let sum = 1.0 + growth;
    let sum_2 = 1.0 + rate;
    let difference = 1.0 - (sum / sum_2).powi(periods as i32);
    let product = periods * ((growth - rate) / sum_2).ln_1p();
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) = -exp_m1(periods·ln_1p((growth -
    // rate)/(1 + rate)))/(rate - growth), which rounds less.
    if product.abs() <= 4.0 && (periods.abs() > 2.0 || difference.abs() < 0.5) {
        let rate_minus_growth = rate - growth;
        let ratio = product.exp_m1() / rate_minus_growth;
        let result = difference / rate_minus_growth;
        if (result - -ratio).abs() > 4.0 * f64::EPSILON * ratio.abs() {
            return Some(-ratio);
        }
    }
    let rate_minus_growth = rate - growth;
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) is NaN where the function has a
    // limit, so it is replaced by the Taylor series about rate = growth.
    if rate_minus_growth.abs() <= 5.9e-6 && difference.abs() < 0.25 {
        let sum_squared = sum * sum;
        let product_2 = periods * (0.333_333_333_333_333_3 + periods * (0.5 + periods / 6.0));
        let product_3 = rate_minus_growth * (product_2 / (sum_squared * sum));
        let sum_3 = 0.5 * periods * (-1.0 - periods) / sum_squared + product_3;
        return Some(periods / sum + rate_minus_growth * sum_3);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // growth, rate, periods, then the true value.
        let cases: [[f64; 4]; 8] = [
            [0.046_700_000_000_000_005, 0.0467, 3.0, 2.866_150_759_529_951],
            [0.061_501_44, 0.061_501_440_000_000_04, 13.0, 12.246_803_923_318_273],
            [0.061_144_374_568_192_15, 0.061_144_374_568_192_17, 31.0, 29.213_743_900_413_846],
            [0.005_289_04, 0.005_289_000_000_325_385, 5.0, 4.973_694_527_534_561],
            [1.0, 1.0, 1.0, 0.5],
            [0.071_798_090_935_652_8, 0.071_798_090_935_652_8, 3.0, 2.799_034_655_287_616],
            [0.0305, 0.0305, 3.0, 2.911_208_151_382_824],
            [0.063_055_218_757_412_3, 0.063_055_218_757_412_3, 23.0, 21.635_752_869_812_652],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
