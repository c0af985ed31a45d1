// ofp-patch: 2
// function: special::bugs::hyperg_0f1 454d2232e8197029
// splice: value site=15 inputs=18,22,20,27 calls=25(0,1),30(0,1),17(0) through=17,25,30
// call: 25 bessel_inu(a, x)
// call: 30 bessel_knu(a, x)
// call: 17 gamma(x)
// checksum: b11d5971e8f42509

//! Accurate values for `special::bugs::hyperg_0f1`.
//!
//! `bessel_inu` is taken to compute `bessel_inu(a, x)`, from its recorded values. `bessel_knu` is
//! taken to compute `bessel_knu(a, x)`, from its recorded values. `gamma` is taken to compute
//! `gamma(x)`, from its recorded values.

use core::f64::consts;

/// Stands in for
/// `gamma(c) * x.powf(nu / 2.0) * (bessel_inu(nu, z) + reflected * bessel_knu(nu, z))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 3.1 ulps. Sampled at 250
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    c: f64, nu: f64, x: f64, z: f64, bessel_inu: impl Fn(f64, f64) -> f64,
    bessel_knu: impl Fn(f64, f64) -> f64, gamma: impl Fn(f64) -> f64,
) -> Option<f64> {
    // gamma(c)·x^(nu/2)·(bessel_inu(nu, z) + reflected·bessel_knu(nu, z)) = (1 + 0.63662…
    // (sin(π·c)·bessel_knu(nu, z)/bessel_inu(nu, z)) + …)·x^(nu/2)·gamma(c)·bessel_inu(nu, z), the
    // Taylor series about sin(π·(1 - c)) = 0.
    if c >= 1e-220 && c <= 1e-170 && x >= 1e-245 && x <= 1e-135 {
        let bessel_inu_value = bessel_inu(nu, z);
        let ratio = (consts::PI * c).sin() * bessel_knu(nu, z) / bessel_inu_value;
        let product = (1.0 + consts::FRAC_2_PI * ratio) * x.powf(0.5 * nu) * gamma(c);
        return Some(product * bessel_inu_value);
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
            [9.900_017_763_772_333e-171, 1.0, 6.942_045_561_409_716e-136, 5.269_552_376_211_747e-68, 7.012_154_651_694_784_5e34],
            [1.288_576_389_091_994_4e-171, 1.0, 2.180_291_617_748_315_6e-136, 2.953_162_113_903_207_7e-68, 1.692_015_806_129_022_2e35],
            [3.007_928_858_188_15e-172, 1.0, 2.430_361_905_896_544e-186, 3.117_923_607_721_359_2e-93, 1.000_000_000_000_008],
        ];
        // The arguments of `bessel_inu`, then its true value.
        let table = [
            [1.0, 6.324_555_320_336_759e-68, 3.162_277_660_168_379_3e-68],
            [1.0, 5.269_552_376_211_747e-68, 2.634_776_188_105_873_5e-68],
            [1.0, 2.953_162_113_903_207_7e-68, 1.476_581_056_951_603_8e-68],
            [1.0, 3.117_923_607_721_359_2e-93, 1.558_961_803_860_679_6e-93],
        ];
        let call_0 = |a, b| look_up_f64(&table, &[a, b]);
        // The arguments of `bessel_knu`, then its true value.
        let table = [
            [1.0, 6.324_555_320_336_759e-68, 1.581_138_830_084_189_6e67],
            [1.0, 5.269_552_376_211_747e-68, 1.897_694_393_387_725_6e67],
            [1.0, 2.953_162_113_903_207_7e-68, 3.386_200_829_585_666e67],
            [1.0, 3.117_923_607_721_359_2e-93, 3.207_262_671_617_602_7e92],
        ];
        let call_1 = |a, b| look_up_f64(&table, &[a, b]);
        // The arguments of `gamma`, then its true value.
        let table = [
            [9.248_162_428_837_621e-171, 1.081_295_887_366_553_9e170],
            [9.900_017_763_772_333e-171, 1.010_099_197_659_375_7e170],
            [1.288_576_389_091_994_4e-171, 7.760_502_275_729_714e170],
            [3.007_928_858_188_15e-172, 3.324_546_713_522_865_5e171],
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
