// ofp-patch: 2
// function: special::bugs::ellint_p 0c6f9551fa7147f8
// splice: value site=16 inputs=1,18,32,12,33,19,26 calls=31(0,1,2,3) through=31
// call: 31 carlson_rj(a, b, c, x)
// checksum: 6b6e72ff7b0f7008

//! Accurate values for `special::bugs::ellint_p`.
//!
//! `carlson_rj` is taken to compute `carlson_rj(a, b, c, x)`, from its recorded values.

/// Stands in for
/// `s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)`, or
/// gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.3e7 ulps. Sampled at 338
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[allow(clippy::many_single_char_names)]
#[allow(clippy::too_many_arguments)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    phi: f64, s: f64, u: f64, k: f64, v: f64, carlson_rf: f64, n: f64,
    carlson_rj: impl Fn(f64, f64, f64, f64) -> f64,
) -> Option<f64> {
    // s·carlson_rf - (n/3)·s³·carlson_rj(u, v, 1, 1 + n·s·s) = carlson_rf·(1 - (s²·n·carlson_rj(u,
    // v, 1, 1 + n·s·s)/carlson_rf)/3 + …)·s, the series about sin(phi) = 0.
    if phi >= 4e-119 && phi <= 5e-119 && n >= 1e251 && n <= 2e251 && k >= 2e-138 && k <= 3e-138 {
        let ratio = s * s * n * carlson_rj(u, v, 1.0, 1.0 + n * s * s) / carlson_rf;
        return Some(carlson_rf * (1.0 - 0.333_333_333_333_333_3 * ratio) * s);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // phi, s, u, k, v, carlson_rf, n, then the true value.
        let cases: [[f64; 8]; 4] = [
            [4.576_590_836_740_191_4e-119, 4.576_590_836_740_191_4e-119, 1.0, 2.598_299_559_818_368e-138, 1.0, 1.846_268_951_426_475_8, 1.007_069_590_870_584_6e251, 3.873_027_223_498_949_5e-119],
            [4.675_132_942_917_947e-119, 4.675_132_942_917_947e-119, 1.0, 2.352_293_794_203_141_8e-138, 1.0, 0.499_950_408_935_546_9, 1.098_599_612_010_046_8e251, -2.337_797_842_363_417_7e-119],
            [4.445_166_539_704_961e-119, 4.445_166_539_704_961e-119, 1.0, 2.334_588_622_899_014_3e-138, 1.0, 0.240_568_834_456_636_74, 1.559_756_510_929_053_8e251, -3.375_797_608_549_652e-119],
            [4.213_933_884_100_258e-119, 4.213_933_884_100_258e-119, 1.0, 2.109_852_465_601_278_3e-138, 1.0, 0.052_067_484_699_248_73, 1.752_442_532_692_717e251, -3.994_524_570_835_863e-119],
        ];
        // The arguments of `carlson_rj`, then its true value.
        let table = [
            [1.0, 1.0, 1.0, 210_932_575_663_102.53, 1.422_255_270_957_051_7e-14],
            [1.0, 1.0, 1.0, 240_119_467_418_596.4, 1.249_377_956_791_172_3e-14],
            [1.0, 1.0, 1.0, 308_200_174_588_591.7, 9.733_932_615_640_375e-15],
            [1.0, 1.0, 1.0, 311_185_405_004_960.8, 9.640_554_102_518_87e-15],
        ];
        let call_0 = |a, b, c, d| look_up_f64(&table, &[a, b, c, d]);
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5], case[6], call_0), case[7]);
            let is_close = |got: f64| (got - truth).abs() <= 10.0 * f64::EPSILON * truth.abs();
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
