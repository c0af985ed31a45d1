// ofp-patch: 1
// function: special::bugs::ellint_p 0c6f9551fa7147f8
// splice: value site=16 inputs=1,12,19,26 calls=31(0,1,2,3) through=31
// call: 31 carlson_rj(a, b, c, x)
// checksum: 708ac1e2ba02025c

//! Accurate values for `special::bugs::ellint_p`.
//!
//! `carlson_rj` is taken to compute `carlson_rj(a, b, c, x)`, from its recorded values.

/// Stands in for
/// `s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 3.2e7 ulps. Sampled at 512
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(
    phi: f64,
    k: f64,
    carlson_rf: f64,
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
        return Some(carlson_rf * t - v * t * n * t * t / 3.0);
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
            [4.202042674632694e-119, 2.7537994142723144e-138, 1.116049845278603, 1.0307532827503118e251, 4.876468915083455e-120],
            [4.418027596646699e-119, 2.999976352114592e-138, 1.386347601111968, 1.9783109754219655e251, 1.7068947167717992e-119],
            [4.993520326723347e-119, 2.232102853194958e-138, 8.893944042294917, 1.409220961785605e251, 3.9418570451653563e-118],
            [4.136958810131335e-119, 2.2239412533132736e-138, 50.515283713967946, 1.9075136406261717e251, 2.0484268955630722e-117],
            [4.178352373180595e-119, 2.0000000000609115e-138, 972.9182739140465, 1.9423599203594315e251, 4.0610170267027577e-116],
        ];
        // The arguments of `carlson_rj`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 1.0, 1.0, 182001783546531.47, 1.6483353032247834e-14],
            [1.0, 1.0, 1.0, 386145883161414.6, 7.769083890341516e-15],
            [1.0, 1.0, 1.0, 351392702983553.3, 8.53745602324674e-15],
            [1.0, 1.0, 1.0, 326460052367669.06, 9.189484953614497e-15],
            [1.0, 1.0, 1.0, 339109403686335.2, 8.84670171775705e-15],
        ];
        let call_0 = |a, b, c, d| look_up(&table, &[a, b, c, d]);
        for case in cases {
            let got = super::value(case[0], case[1], case[2], case[3], call_0);
            assert_within(got, case[4], 6.0);
        }
    }
}
