// ofp-patch: 2
// function: special::bugs::levy_cdf 982d9f16e1502a61
// splice: value site=0 inputs=8 calls=4(0) through=4
// call: 4 normal_cdf(x)
// checksum: 882fcf7053ff884b

//! Accurate values for `special::bugs::levy_cdf`.
//!
//! `normal_cdf` is taken to compute `normal_cdf(x)`, from its recorded values.

/// Stands in for `2.0 * (1.0 - normal_cdf(1.0 / x.sqrt()))`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 1.0 ulps. Sampled at 382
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
            [0.072_997_709_332_161_25, 0.000_214_561_853_198_084_17],
            [0.053_105_436_362_910_67, 1.428_669_062_711_848e-5],
            [0.024_000_007_274_186_674, 1.082_394_382_545_168_4e-10],
            [0.003_774_344_067_009_470_2, 1.433_151_858_121_032e-59],
        ];
        // The arguments of `normal_cdf`, then its true value.
        let table = [
            [-3.701_224_121_820_703_6, 0.000_107_280_926_599_042_06],
            [-4.339_408_238_021_524, 7.143_345_313_559_231e-6],
            [-6.454_971_265_456_894, 5.411_971_912_725_861e-11],
            [-16.277_183_374_813_73, 7.165_759_290_605_405e-60],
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
