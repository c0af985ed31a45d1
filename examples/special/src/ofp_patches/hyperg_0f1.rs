// ofp-patch: 2
// function: special::bugs::hyperg_0f1 454d2232e8197029
// splice: value site=15 inputs=18,22,20,27 calls=25(0,1),30(0,1),17(0) through=17,25,30
// call: 25 bessel_inu(a, x)
// call: 30 bessel_knu(a, x)
// call: 17 gamma(x)
// checksum: d322a19cd58ab7d7

//! Accurate values for `special::bugs::hyperg_0f1`.
//!
//! `bessel_inu` is taken to compute `bessel_inu(a, x)`, from its recorded values. `bessel_knu` is
//! taken to compute `bessel_knu(a, x)`, from its recorded values. `gamma` is taken to compute
//! `gamma(x)`, from its recorded values.

/// Stands in for
/// `gamma(c) * x.powf(nu / 2.0) * (bessel_inu(nu, z) + reflected * bessel_knu(nu, z))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.5 ulps. Sampled at 234
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    c: f64, nu: f64, x: f64, z: f64, bessel_inu: impl Fn(f64, f64) -> f64,
    bessel_knu: impl Fn(f64, f64) -> f64, gamma: impl Fn(f64) -> f64,
) -> Option<f64> {
    // 0.63662…·sin(π·(1 - c)) = c·(2 - 3.28987… c² + 1.62348… c⁴ + …), the Taylor series about c =
    // 0.
    if c >= 1e-220 && c <= 1e-170 && x >= 1e-245 && x <= 1e-135 && c.abs() <= 3.3e-9 {
        let sum = bessel_inu(nu, z) + c * 2.0 * bessel_knu(nu, z);
        return Some(gamma(c) * x.powf(nu / 2.0) * sum);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // c, nu, x, z, then the true value.
        let cases: [[f64; 5]; 4] = [
            [9.248_162_428_837_621e-171, 1.0, 1e-135, 6.324_555_320_336_759e-68, 1.081_295_887_366_553_9e35],
            [9.769_502_425_171_546e-171, 1.0, 6.220_019_010_939_925e-136, 4.987_993_188_022_584e-68, 6.366_771_551_142_438e34],
            [9.931_188_350_235_854e-171, 1.0, 4.512_370_287_553_171_5e-139, 1.343_483_574_526_041e-69, 4.543_635_795_051_665e31],
            [6.639_627_784_812_431e-171, 1.0, 1.597_019_728_423_246_8e-214, 2.527_464_918_390_161_8e-107, 1.0],
        ];
        // The arguments of `bessel_inu`, then its true value.
        let table = [
            [1.0, 6.324_555_320_336_759e-68, 3.162_277_660_168_379_3e-68],
            [1.0, 4.987_993_188_022_584e-68, 2.493_996_594_011_292e-68],
            [1.0, 1.343_483_574_526_041e-69, 6.717_417_872_630_206e-70],
            [1.0, 2.527_464_918_390_161_8e-107, 1.263_732_459_195_080_9e-107],
        ];
        let call_0 = |a, b| look_up_f64(&table, &[a, b]);
        // The arguments of `bessel_knu`, then its true value.
        let table = [
            [1.0, 6.324_555_320_336_759e-68, 1.581_138_830_084_189_6e67],
            [1.0, 4.987_993_188_022_584e-68, 2.004_814_285_635_452_6e67],
            [1.0, 1.343_483_574_526_041e-69, 7.443_336_256_290_171e68],
            [1.0, 2.527_464_918_390_161_8e-107, 3.956_533_650_472_735e106],
        ];
        let call_1 = |a, b| look_up_f64(&table, &[a, b]);
        // The arguments of `gamma`, then its true value.
        let table = [
            [9.248_162_428_837_621e-171, 1.081_295_887_366_553_9e170],
            [9.769_502_425_171_546e-171, 1.023_593_583_869_181_2e170],
            [9.931_188_350_235_854e-171, 1.006_928_843_491_576e170],
            [6.639_627_784_812_431e-171, 1.506_108_523_564_246_5e170],
        ];
        let call_2 = |a| look_up_f64(&table, &[a]);
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], call_0, call_1, call_2), case[4]);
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
