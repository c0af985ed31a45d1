// ofp-patch: 2
// function: special::bugs::levy_ppf 841f6622715dc17e
// splice: value site=6 inputs=4 calls=0(0) through=0
// call: 0 normal_ppf(x)
// checksum: 71633dd96c13fb64

//! Accurate values for `special::bugs::levy_ppf`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

/// Stands in for `1.0 / (v * v)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.6 ulps. Sampled at 356
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(q: f64, normal_ppf: impl Fn(f64) -> f64) -> Option<f64> {
    // 1 - q/2 = q/2, which magnifies no rounding.
    if q >= 1e-300 && q <= 0.5 {
        let normal_ppf_value = normal_ppf(0.5 * q);
        return Some(1.0 / (normal_ppf_value * normal_ppf_value));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // q, then the true value.
        let cases: [[f64; 2]; 4] = [
            [9.769_820_658_370_231e-9, 0.030_407_592_653_463_15],
            [1.212_063_028_524_859_4e-12, 0.019_815_060_873_503_06],
            [6.947_325_289_374_845e-16, 0.015_349_627_461_324_438],
            [7.038_021_529_214_429e-131, 0.001_687_663_205_727_990_3],
        ];
        // The arguments of `normal_ppf`, then its true value.
        let table = [
            [4.884_910_329_185_116e-9, -5.734_677_249_745_758],
            [6.060_315_142_624_297e-13, -7.103_989_233_444_045],
            [3.473_662_644_687_422_6e-16, -8.071_441_068_712_945],
            [3.519_010_764_607_214_7e-131, -24.342_047_691_914_622],
        ];
        let call_0 = |a| look_up_f64(&table, &[a]);
        for case in cases {
            let (got, truth) = (super::value(case[0], call_0), case[1]);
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
