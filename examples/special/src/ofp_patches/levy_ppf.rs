// ofp-patch: 1
// function: special::bugs::levy_ppf 841f6622715dc17e
// splice: value site=6 inputs=4 calls=0(0) through=0
// call: 0 normal_ppf(x)
// checksum: 0bd8e13af5648955

//! Accurate values for `special::bugs::levy_ppf`.
//!
//! `normal_ppf` is taken to compute `normal_ppf(x)`, from its recorded values.

/// Stands in for `1.0 / (v * v)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.4e15 ulps, and this at most 2.5 ulps. Sampled at
/// 441 inputs that it was not fitted to, seams and extremes among them.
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
            [0.03998992145661029, 0.23706164113474032],
            [1.0407833919707561e-7, 0.03533992803461525],
            [4.335721644138043e-24, 0.009757058817552292],
            [3.510062469339255e-159, 0.0013837507653732281],
            [1e-300, 0.0007278695108077497],
        ];
        // The arguments of `normal_ppf`, then its true value.
        #[rustfmt::skip]
        let table = [
            [0.019994960728305144, -2.0538529999417965],
            [5.2039169598537804e-8, -5.319455370954762],
            [2.1678608220690217e-24, -10.123729638480842],
            [1.7550312346696275e-159, -26.882587183600283],
            [5e-301, -37.06578788077213],
        ];
        let call_0 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], call_0);
            assert_within(got, case[1], 6.0);
        }
    }
}
