// ofp-patch: 1
// function: special::bugs::erfcinv 60b4f00836dea3be
// splice: value site=0 inputs=5 calls=1(0) through=1
// call: 1 normal_ppf(x)
// checksum: ca5257cdfb01ded8

//! Accurate values for `special::bugs::erfcinv`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

use core::f64::consts;

/// Stands in for `normal_ppf((2.0 - y) / 2.0) / std::f64::consts::SQRT_2`, or gives `None` where
/// that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.5 ulps. Sampled at 200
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
            [0.004782397421512116, 1.9949863352451007],
            [1.0185662786061328e-8, 4.050030415483186],
            [6.447118588181145e-16, 5.7138172227528985],
            [4.957354687200283e-124, 16.748946369273888],
            [1e-300, 26.209469960516124],
        ];
        // The arguments of `normal_ppf`, then its true value.
        #[rustfmt::skip]
        let table = [
            [0.002391198710756058, -2.8213367320526195],
            [5.092831393030664e-9, -5.727607941599863],
            [3.2235592940905726e-16, -8.08055780933812],
            [2.4786773436001415e-124, -23.686587110886745],
            [5e-301, -37.06578788077213],
        ];
        let call_0 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], call_0);
            assert_within(got, case[1], 4.0);
        }
    }
}
