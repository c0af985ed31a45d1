// ofp-patch: 2
// function: special::bugs::ellint_p 0c6f9551fa7147f8
// splice: value site=16 inputs=1,18,32,12,19,26 calls=31(0,1,2,3) through=31
// call: 31 carlson_rj(a, b, c, x)
// checksum: b066f19912d8b03f

//! Accurate values for `special::bugs::ellint_p`.
//!
//! `carlson_rj` is taken to compute `carlson_rj(a, b, c, x)`, from its recorded values.

/// Stands in for
/// `s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)`, or
/// gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.4e7 ulps. Sampled at 338
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    phi: f64, s: f64, u: f64, k: f64, carlson_rf: f64, n: f64,
    carlson_rj: impl Fn(f64, f64, f64, f64) -> f64,
) -> Option<f64> {
    // s·carlson_rf - (n/3)·s³·carlson_rj(u, v, 1, 1 + n·s·s) = (carlson_rf·(1 - phi²/6 + phi⁴/120 +
    // …) - (1/3 - phi²/6 + 13 phi⁴/360 + …)·carlson_rj(u, 1 - (s·k)², 1, 1 + n·s·s)·phi·n·phi)·phi,
    // the series about phi = 0.
    if phi >= 4e-119
        && phi <= 5e-119
        && n >= 1e251
        && n <= 2e251
        && k >= 2e-138
        && k <= 3e-138
        && phi.abs() <= 6.2e-9
    {
        let carlson_rj_value = carlson_rj(u, 1.0 - s * k * (s * k), 1.0, 1.0 + n * s * s);
        let difference = carlson_rf - 0.333_333_333_333_333_3 * carlson_rj_value * phi * n * phi;
        return Some(difference * phi);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // phi, s, u, k, carlson_rf, n, then the true value.
        let cases: [[f64; 7]; 4] = [
            [4.721_543_502_038_337e-119, 4.721_543_502_038_337e-119, 1.0, 2.951_930_529_763_572e-138, 0.621_463_775_634_765_6, 1.003_557_163_281_909_7e251, -1.787_274_754_589_530_2e-119],
            [4e-119, 4e-119, 1.0, 3e-138, 1.020_234_332_348_85, 1.999_999_999_999_999e251, 8.093_768_063_612_438e-121],
            [4.666_639_071_886_180_5e-119, 4.666_639_071_886_180_5e-119, 1.0, 2.407_408_211_433_102_5e-138, 0.213_988_455_094_408_06, 1.520_702_107_502_633e251, -3.668_031_783_602_332_3e-119],
            [4.103_341_416_621_275_7e-119, 4.103_341_416_621_275_7e-119, 1.0, 2.616_993_246_685_167_8e-138, 76.565_041_616_210_38, 1.449_888_997_726_734e251, 3.100_691_653_250_334_4e-117],
        ];
        // The arguments of `carlson_rj`, then its true value.
        let table = [
            [1.0, 1.0, 1.0, 223_722_727_867_888.72, 1.340_945_425_409_251_6e-14],
            [1.0, 1.0, 1.0, 320_000_000_000_000.9, 9.374_999_176_779_557e-15],
            [1.0, 1.0, 1.0, 331_171_209_057_675.6, 9.058_757_702_962_6e-15],
            [1.0, 1.0, 1.0, 244_123_766_420_987.28, 1.228_884_734_320_896_9e-14],
        ];
        let call_0 = |a, b, c, d| look_up_f64(&table, &[a, b, c, d]);
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5], call_0), case[6]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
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
