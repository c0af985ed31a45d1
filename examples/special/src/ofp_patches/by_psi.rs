// ofp-patch: 2
// function: special::functions::by_psi 2eed9635f42ace43
// splice: value site=0 inputs=3 calls=5(0) through=2,5
// call: 2 sph_y0(x)
// call: 5 trigamma(x)
// checksum: 268413c51820e1d1

//! Accurate values for `special::functions::by_psi`.
//!
//! `sph_y0` is taken to compute `sph_y0(x)`, from its recorded values. `trigamma` is taken to
//! compute `trigamma(x)`, from its recorded values.

/// Stands in for `sph_y0(x).powi(2) - trigamma(x)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 262
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64, trigamma: impl Fn(f64) -> f64) -> Option<f64> {
    // sph_y0(x)² - trigamma(x) = 4 sin²(x/2)·(sin²(x/2) - 1)/x² - trigamma(x + 1), which does not
    // cancel.
    if x >= 1e-100 && x <= 0.01 {
        let sine = (0.5 * x).sin();
        let sine_squared = sine * sine;
        return Some(4.0 * sine_squared * (sine_squared - 1.0) / (x * x) - trigamma(x + 1.0));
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
            [0.01, -2.621_180_195_424_328],
            [0.009_999_595_541_806_327, -2.621_181_144_714_522],
            [0.002_035_448_446_610_755, -2.640_052_653_588_297],
            [7.718_700_415_945_837e-44, -2.644_934_066_848_226_6],
        ];
        // The arguments of `trigamma`, then its true value.
        let table = [
            [1.01, 1.621_213_528_313_22],
            [1.009_999_595_541_806_4, 1.621_214_474_907_152_6],
            [1.002_035_448_446_610_7, 1.640_054_034_604_327],
            [1.0, 1.644_934_066_848_226_4],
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
