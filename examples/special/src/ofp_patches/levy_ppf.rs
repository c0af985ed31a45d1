// ofp-patch: 2
// function: special::bugs::levy_ppf 841f6622715dc17e
// splice: value site=6 inputs=4 calls=0(0) through=0
// call: 0 normal_ppf(x)
// checksum: f1e1b71879fe17f1

//! Accurate values for `special::bugs::levy_ppf`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

/// Stands in for `1.0 / (v * v)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.6 ulps. Sampled at 355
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
            [4.405_395_463_203_345e-8, 0.033_375_328_902_357_24],
            [5.339_258_027_793_166e-13, 0.019_202_690_615_215_158],
            [6.069_960_640_679_306e-16, 0.015_287_198_080_337_834],
            [5.459_195_338_583_768_5e-123, 0.001_797_704_579_418_122_7],
        ];
        // The arguments of `normal_ppf`, then its true value.
        let table = [
            [2.202_697_731_601_672_5e-8, -5.473_778_543_740_399],
            [2.669_629_013_896_583e-13, -7.216_372_745_023_562],
            [3.034_980_320_339_653e-16, -8.087_905_226_074_732],
            [2.729_597_669_291_884_2e-123, -23.585_269_201_510_99],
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
