// ofp-patch: 2
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: cf5960f2c7badcc9

//! Accurate values for `applied::finance::growing_annuity`.

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 3.4 ulps. Sampled at 1172
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    let sum = 1.0 + growth;
    let rate_minus_growth = rate - growth;
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) = periods/(1 + growth) + (rate -
    // growth)·((periods/2)·(-1 - periods)/(1 + growth)²), the Taylor series about rate = growth.
    if (periods * rate_minus_growth / sum).abs() <= 1.4e-8 {
        let product = rate_minus_growth * (0.5 * periods * (-1.0 - periods) / (sum * sum));
        return Some(periods / sum + product);
    }
    let product = periods * (rate_minus_growth / sum).ln_1p();
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) = -exp_m1(-periods·ln_1p((rate -
    // growth)/(1 + growth)))/(rate - growth), which rounds less.
    if product.abs() <= 2.0 && periods.abs() > 2.0 {
        return Some(-(-product).exp_m1() / rate_minus_growth);
    }
    let sum_2 = 1.0 + rate;
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) = -exp_m1(periods·ln_1p((growth -
    // rate)/(1 + rate)))/(rate - growth), which does not cancel.
    if (1.0 - (sum / sum_2).powi(periods as i32)).abs() < 0.25 {
        let ratio = (periods * ((growth - rate) / sum_2).ln_1p()).exp_m1() / rate_minus_growth;
        return Some(-ratio);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // growth, rate, periods, then the true value.
        let cases: [[f64; 4]; 10] = [
            [1.0, 1.0, 1.0, 0.5],
            [0.045_798_240_667_080_846, 0.045_798_240_667_080_97, 1.0, 0.956_207_384_095_552],
            [0.036_199_725_981_826_84, 0.036_199_725_981_826_844, 4.0, 3.860_259_658_156_05],
            [0.00723, 0.00723, 1.0, 0.992_821_897_679_775_2],
            [0.073_171_669_273_613_6, 0.0731, 13.0, 12.119_290_534_323_648],
            [0.009_103_983_160_736_81, 0.010_072_773_280_269_703, 8.0, 7.893_684_546_648_311],
            [0.005_621_520_544_299_21, 0.005_613_891_149_767_968, 6.0, 5.966_617_859_998_577],
            [0.0102, 0.010_192_566_555_939_102, 2.0, 1.979_827_831_500_772_2],
            [0.005_123_973_459_291_478_5, 0.005_123_946_095_286_695, 1.0, 0.994_902_174_885_801_7],
            [0.002_823_136_153_669_762, 0.001_783_738_605_027_647_1, 1.0, 0.998_219_437_453_125_9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
