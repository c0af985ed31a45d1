// ofp-patch: 1
// function: special::bugs::ellint_p 0c6f9551fa7147f8
// splice: value site=16 inputs=1,12,19,26 calls=31(0,1,2,3) through=31
// call: 31 carlson_rj(a, b, c, x)
// checksum: 45112583ac241d03

//! Accurate values for `special::bugs::ellint_p`.
//!
//! `carlson_rj` is taken to compute `carlson_rj(a, b, c, x)`, from its recorded values.

/// Stands in for
/// `s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 2.5e7 ulps. Sampled at 221
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(
    phi: f64,
    k: f64,
    operand: f64,
    n: f64,
    carlson_rj: impl Fn(f64, f64, f64, f64) -> f64,
) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    if (4e-119..=5e-119).contains(&phi)
        && (1e251..=2e251).contains(&n)
        && (2e-138..=3e-138).contains(&k)
    {
        let t = phi.sin();
        let u = t * k;
        let v = carlson_rj(1.0 - t * t, 1.0 - u * u, 1.0, 1.0 + n * t * t);
        return Some(operand * t - v * t * n * t * t / 3.0);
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
            [4.158845329596072e-119, 2.831977493792697e-138, -1.0, 1.2683654737919164e251, -8.317690218132164e-119],
            [4.40719103512318e-119, 2.1251741440444417e-138, 0.7587043718118462, 1.1244216016573592e251, -1.0634354609238495e-119],
            [4.765075841491455e-119, 2.771791544039845e-138, 7.74669321013829, 1.5361536803192885e251, 3.214850522636116e-118],
            [4.204735515309497e-119, 2.945985402885599e-138, 265.2144581136199, 1.1850810083468805e251, 1.1109519161448863e-116],
            [4.1013040309162816e-119, 2.6065820479341056e-138, 5e-324, 1.691200397704006e251, -4.101303648952377e-119],
        ];
        // The arguments of `carlson_rj`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 1.0, 1.0, 219376422276239.03, 1.3675123564837794e-14],
            [1.0, 1.0, 1.0, 218400149990673.03, 1.3736252842580045e-14],
            [1.0, 1.0, 1.0, 348798252399581.44, 8.600959801375076e-15],
            [1.0, 1.0, 1.0, 209519961045727.84, 1.4318443261772247e-14],
            [1.0, 1.0, 1.0, 284471656576397.4, 1.0545865119597299e-14],
        ];
        let call_0 = |a, b, c, d| look_up(&table, &[a, b, c, d]);
        for case in cases {
            let got = super::value(case[0], case[1], case[2], case[3], call_0);
            assert_within(got, case[4], 6.0);
        }
    }
}
