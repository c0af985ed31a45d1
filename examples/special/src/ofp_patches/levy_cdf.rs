// ofp-patch: 2
// function: special::bugs::levy_cdf 982d9f16e1502a61
// splice: value site=0 inputs=8 calls=4(0) through=4
// call: 4 normal_cdf(x)
// checksum: 895bf6ee34ac6d35

//! Accurate values for `special::bugs::levy_cdf`.
//!
//! `normal_cdf` is taken to compute `normal_cdf(x)`, from its recorded values.

/// Stands in for `2.0 * (1.0 - normal_cdf(1.0 / x.sqrt()))`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 0.9 ulps. Sampled at 376
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64, normal_cdf: impl Fn(f64) -> f64) -> Option<f64> {
    // 1 - normal_cdf(1/√x) = normal_cdf(-1/√x), which does not cancel. It is computed with what
    // that rounding lost put back.
    if x >= 0.001 && x <= 10.0 {
        let sqrt_x = x.sqrt();
        let inverse = 1.0 / sqrt_x;
        let product = inverse * ((-sqrt_x).mul_add(sqrt_x, x) / (2.0 * sqrt_x));
        let ratio = (-inverse * inverse / 2.0).exp() / 2.506_628_274_631_000_7;
        let product_2 = ratio * (((-inverse).mul_add(sqrt_x, 1.0) - product) / sqrt_x);
        return Some(2.0 * (normal_cdf(-inverse) - product_2));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.073_730_930_701_175_37, 0.000_230_709_115_634_558_1],
            [0.043_400_088_942_273_62, 1.585_478_722_956_025_1e-6],
            [0.023_866_088_618_990_967, 9.604_023_002_749_237e-11],
            [0.003_341_491_144_013_726, 4.757_070_517_427_47e-67],
        ];
        // The arguments of `normal_cdf`, then its true value.
        let table = [
            [-3.682_774_623_932_592_5, 0.000_115_354_557_817_279_27],
            [-4.800_148_688_756_611, 7.927_393_614_780_127e-7],
            [-6.473_056_168_810_793_5, 4.802_011_501_374_626e-11],
            [-17.299_352_285_522_943, 2.378_535_258_713_662_8e-67],
        ];
        let call_0 = |a| look_up_f64(&table, &[a]);
        for case in cases {
            let (got, truth) = (super::value(case[0], call_0), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }

    /// The last entry of the row that starts with these arguments.
    fn look_up_f64<const N: usize>(table: &[[f64; N]], arguments: &[f64]) -> f64 {
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-14 * b.abs();
        let matches = |row: &&[f64; N]| row.iter().zip(arguments).all(close);
        let exact = table.iter().find(|row| row.starts_with(arguments));
        let row = exact.or(table.iter().find(matches));
        row.map_or(f64::NAN, |row| row[N - 1])
    }
}
