// ofp-patch: 2
// function: special::bugs::erfcinv 60b4f00836dea3be
// splice: value site=0 inputs=5 calls=1(0) through=1
// call: 1 normal_ppf(x)
// checksum: 1432275158011cd4

//! Accurate values for `special::bugs::erfcinv`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

use core::f64::consts;

/// Stands in for `normal_ppf((2.0 - y) / 2.0) / std::f64::consts::SQRT_2`, or gives `None` where
/// that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 305
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(y: f64, normal_ppf: impl Fn(f64) -> f64) -> Option<f64> {
    // normal_ppf((2 - y)/2)/√2 = -0.70711…·normal_ppf(y/2), which magnifies no rounding.
    if y >= 1e-300 && y <= 0.5 {
        return Some(-consts::FRAC_1_SQRT_2 * normal_ppf(0.5 * y));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // y, then the true value.
        let cases: [[f64; 2]; 4] = [
            [9.769_820_658_370_231e-9, 4.055_029_171_211_446],
            [3.407_756_654_561_070_4e-13, 5.145_769_827_852_439_5],
            [6.136_040_904_068_646e-17, 5.913_238_303_634_064],
            [1.786_100_256_800_795_3e-192, 20.926_103_373_154_472],
        ];
        // The arguments of `normal_ppf`, then its true value.
        let table = [
            [4.884_910_329_185_116e-9, -5.734_677_249_745_758],
            [1.703_878_327_280_535_2e-13, -7.277_217_479_399_186],
            [3.068_020_452_034_323e-17, -8.362_581_806_543_368],
            [8.930_501_284_003_976e-193, -29.593_979_197_936_427],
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
