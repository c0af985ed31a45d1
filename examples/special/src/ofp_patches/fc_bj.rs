// ofp-patch: 2
// function: special::functions::fc_bj 7d253ea4d398a4ab
// splice: value site=0 inputs=5 calls=4(0),6(0) through=4,6
// call: 4 fresnel_c(x)
// call: 6 sph_j1(x)
// checksum: 35f5768f7595c224

//! Accurate values for `special::functions::fc_bj`.
//!
//! `fresnel_c` is taken to compute `fresnel_c(x)`, from its recorded values. `sph_j1` is taken to
//! compute `sph_j1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 3] = [
    -0.246_740_110_027_233_98,
    0.028_185_500_877_894_225,
    -0.001_604_883_135_642_535_5,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 3] = [
    -0.166_666_666_666_666_66,    // -1/6
    0.008_333_333_333_333_333,    // 1/120
    -0.000_198_412_698_412_698_4, // -1/5040
];

/// Stands in for `1.0 / fresnel_c(x) + sph_j1(x) - x.sin() / (x * x)`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 295
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    x: f64, fresnel_c: impl Fn(f64) -> f64, sph_j1: impl Fn(f64) -> f64,
) -> Option<f64> {
    // 1/fresnel_c(x) + sph_j1(x) - sin x/x² = x·(sph_j1(x) + x·(x²·(-0.24674… + 0.02819… (x²)² -
    // 0.00160… (x²)⁴ + …)·(x·(sph_j1(x) - x·(-1/6 + x²/120 - x⁴/5040 + …)) - 1) - (-1/6 + x²/120 -
    // x⁴/5040 + …)))/fresnel_c(x), a series without the terms that cancel.
    if x >= 1e-100 && x <= 0.01 && x.abs() <= 0.01 {
        let sph_j1_value = sph_j1(x);
        let square = x * x * (x * x);
        let series = SERIES_2.iter().rfold(0.0, |tail, term| term + x * x * tail);
        let product = x * x * SERIES.iter().rfold(0.0, |tail, term| term + square * tail);
        let product_2 = x * (product * (x * (sph_j1_value - x * series) - 1.0) - series);
        return Some(x * (sph_j1_value + product_2) / fresnel_c(x));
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
            [0.01, 0.005_000_205_073_582_576],
            [0.009_998_564_963_329_674, 0.004_999_487_466_973_609],
            [0.006_231_673_731_346_232, 0.003_115_886_493_317_247_7],
            [1.299_857_987_042_664_7e-39, 6.499_289_935_213_323_5e-40],
        ];
        // The arguments of `fresnel_c`, then its true value.
        let table = [
            [0.01, 0.009_999_999_975_325_989],
            [0.009_998_564_963_329_674, 0.009_998_564_938_673_363],
            [0.006_231_673_731_346_232, 0.006_231_673_729_027_432],
            [1.299_857_987_042_664_7e-39, 1.299_857_987_042_664_7e-39],
        ];
        let call_0 = |a| look_up_f64(&table, &[a]);
        // The arguments of `sph_j1`, then its true value.
        let table = [
            [0.01, 0.003_333_300_000_119_047_5],
            [0.009_998_564_963_329_674, 0.003_332_821_668_910_494_4],
            [0.006_231_673_731_346_232, 0.002_077_216_510_483_049_7],
            [1.299_857_987_042_664_7e-39, 4.332_859_956_808_882e-40],
        ];
        let call_1 = |a| look_up_f64(&table, &[a]);
        for case in cases {
            let (got, truth) = (super::value(case[0], call_0, call_1), case[1]);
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
