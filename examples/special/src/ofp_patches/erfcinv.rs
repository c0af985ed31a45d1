// ofp-patch: 1
// function: special::bugs::erfcinv 60b4f00836dea3be
// splice: value site=0 inputs=5 calls=1(0) through=1
// call: 1 normal_ppf(x)
// checksum: 644027e22e1f34b6

//! Accurate values for `special::bugs::erfcinv`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

use core::f64::consts;

/// Stands in for `normal_ppf((2.0 - y) / 2.0) / std::f64::consts::SQRT_2`, or gives `None` where
/// that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.7 ulps. Sampled at 386
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(y: f64, normal_ppf: impl Fn(f64) -> f64) -> Option<f64> {
    // An identity that does not cancel.
    if (1e-300..=0.5).contains(&y) {
        return Some(-consts::FRAC_1_SQRT_2 * normal_ppf(0.5 * y));
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    /// The last entry of the row that starts with these arguments.
    fn look_up<const N: usize>(table: &[[f64; N]], arguments: &[f64]) -> f64 {
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-14 * b.abs();
        let matches = |row: &&[f64; N]| row.iter().zip(arguments).all(close);
        let exact = table.iter().find(|row| row.starts_with(arguments));
        let row = exact.or(table.iter().find(matches));
        row.map_or(f64::NAN, |row| row[N - 1])
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [0.007117449085634343, 1.9030353827593305],
            [8.151971455936551e-13, 5.0618772482104735],
            [2.6352161996708586e-30, 8.08938623699697],
            [8.591836052004317e-150, 18.432281917108018],
            [1e-300, 26.209469960516124],
        ];
        // The arguments of `normal_ppf`, then its true value.
        #[rustfmt::skip]
        let table = [
            [0.0035587245428171715, -2.6912984479741193],
            [4.0759857279682755e-13, -7.158575455487052],
            [1.3176080998354293e-30, -11.440119727635373],
            [4.2959180260021584e-150, -26.06718307265851],
            [5e-301, -37.06578788077213],
        ];
        let call_0 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], call_0);
            assert_within(got, case[1], 4.0);
        }
    }
}
