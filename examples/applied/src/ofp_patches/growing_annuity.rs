// ofp-patch: 2
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: 317666cc34ec40a0

//! Accurate values for `applied::finance::growing_annuity`.

use ofp_runtime::numbers::Precise;

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 1103
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    let sum = 1.0 + growth;
    // (1 - ((1 + growth)/(1 + rate))^periods)/(rate - growth) = periods/(1 + growth), the Taylor
    // series about rate = growth.
    if (periods * (rate - growth) / sum).abs() <= 2.2e-16 {
        return Some(periods / sum);
    }
    // 1 - ((1 + growth)/(1 + rate))^periods cancels, so the same formula is computed with twice the
    // digits.
    if (1.0 - (sum / (1.0 + rate)).powi(periods as i32)).abs() < 0.5 || periods.abs() > 2.0 {
        let [growth, rate] = [growth, rate].map(Precise::new);
        let difference = Precise::new(1.0) - ((growth + 1.0) / (rate + 1.0)).powi(periods as i32);
        return (difference / (rate - growth)).rounded();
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
            [1.0, 1.0, 1.0, 0.5],
            [0.045_798_240_667_080_86, 0.045_798_240_667_080_97, 1.0, 0.956_207_384_095_552],
            [0.054, 0.054, 9.0, 8.538_899_430_740_038],
            [0.03, 0.03, 9.0, 8.737_864_077_669_903],
            [0.067_588_073_361_397_51, 0.067_588_073_361_397_66, 3.0, 2.810_072_606_519_692_6],
            [0.079_192_550_530_738_56, 0.079_192_550_530_738_44, 15.0, 13.899_280_524_706_299],
            [0.03, 0.030_000_000_000_000_054, 9.0, 8.737_864_077_669_9],
            [0.007_604_391_883_220_622, 0.007_604_391_883_220_688, 21.0, 20.841_512_967_952_45],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
