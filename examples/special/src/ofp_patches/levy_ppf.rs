// ofp-patch: 1
// function: special::bugs::levy_ppf 841f6622715dc17e
// splice: value site=6 inputs=4 calls=0(0) through=0
// call: 0 normal_ppf(x)
// checksum: 46bf66ac1f490a78

//! Accurate values for `special::bugs::levy_ppf`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

/// Stands in for `1.0 / (v * v)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.4e15 ulps, and this at most 2.5 ulps. Sampled at
/// 262 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(q: f64, normal_ppf: impl Fn(f64) -> f64) -> Option<f64> {
    // An identity that does not cancel.
    if (1e-300..=0.5).contains(&q) {
        let t = normal_ppf(0.5 * q);
        return Some(1.0 / (t * t));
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
            [0.0335342509809403, 0.22132246499556077],
            [3.399650646772961e-6, 0.04634639051734807],
            [2.1788993463976494e-17, 0.013893623706999486],
            [2.619464550274206e-192, 0.0011428067208866567],
            [1e-300, 0.0007278695108077497],
        ];
        // The arguments of `normal_ppf`, then its true value.
        #[rustfmt::skip]
        let table = [
            [0.01676712549047015, -2.1256279437338943],
            [1.6998253233864805e-6, -4.645067631603909],
            [1.0894496731988247e-17, -8.483835398434147],
            [1.309732275137103e-192, -29.58105146921626],
            [5e-301, -37.06578788077213],
        ];
        let call_0 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], call_0);
            assert_within(got, case[1], 4.0);
        }
    }
}
