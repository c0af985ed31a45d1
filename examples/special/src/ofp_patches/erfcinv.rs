// ofp-patch: 2
// function: special::bugs::erfcinv 60b4f00836dea3be
// splice: value site=0 inputs=5 calls=1(0) through=1
// call: 1 normal_ppf(x)
// checksum: c38cc0e681141a51

//! Accurate values for `special::bugs::erfcinv`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

use core::f64::consts;

/// Stands in for `normal_ppf((2.0 - y) / 2.0) / std::f64::consts::SQRT_2`, or gives `None` where
/// that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 304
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
            [1.369_710_447_054_464_8e-9, 4.284_359_446_055_902],
            [8.256_866_951_027_932e-15, 5.489_676_082_734_339],
            [6.555_296_145_503_05e-18, 6.096_972_637_373_472],
            [3.956_389_676_929_577_7e-203, 21.503_668_874_592_66],
        ];
        // The arguments of `normal_ppf`, then its true value.
        let table = [
            [6.848_552_235_272_324e-10, -6.058_999_234_693_537_5],
            [4.128_433_475_513_966e-15, -7.763_574_369_238_107],
            [3.277_648_072_751_525e-18, -8.622_421_393_191_223],
            [1.978_194_838_464_788_8e-203, -30.410_780_163_229_13],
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
