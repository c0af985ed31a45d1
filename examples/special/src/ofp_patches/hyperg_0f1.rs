// ofp-patch: 1
// function: special::bugs::hyperg_0f1 454d2232e8197029
// splice: value site=15 inputs=18,20 calls=25(0,1),30(0,1),17(0) through=17,25,30
// call: 25 bessel_inu(a, x)
// call: 30 bessel_knu(a, x)
// call: 17 gamma(x)
// checksum: 12a3f0c30f231e79

//! Accurate values for `special::bugs::hyperg_0f1`.
//!
//! `bessel_inu` is taken to compute `bessel_inu(a, x)`, from its recorded values. `bessel_knu` is
//! taken to compute `bessel_knu(a, x)`, from its recorded values. `gamma` is taken to compute
//! `gamma(x)`, from its recorded values.

/// Stands in for
/// `gamma(c) * x.powf(nu / 2.0) * (bessel_inu(nu, z) + reflected * bessel_knu(nu, z))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.7 ulps. Sampled at 40
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(
    c: f64,
    x: f64,
    bessel_inu: impl Fn(f64, f64) -> f64,
    bessel_knu: impl Fn(f64, f64) -> f64,
    gamma: impl Fn(f64) -> f64,
) -> Option<f64> {
    // Taylor series about `c = 0.0`.
    if (1e-220..=1e-170).contains(&c) && (1e-245..=1e-135).contains(&x) {
        let t = 1.0 - c;
        let u = 2.0 * x.sqrt();
        let v = bessel_inu(t, u) + c * 2.0 * bessel_knu(t, u);
        return Some(gamma(c) * x.powf(t / 2.0) * v);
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
            [6.978435424671191e-171, 7.414681148077168e-136, 1.0625133997605963e35],
            [6.731251956636635e-171, 5.132111212020646e-136, 7.6243041340336e34],
            [1.66357929146043e-199, 6.1270391098075456e-136, 3.683046032887747e63],
            [1.0000000000000086e-220, 8.813622748857758e-137, 8.813622748857682e83],
            [9.760230286252323e-219, 6.108839514513008e-227, 1.0000000062589092],
        ];
        // The arguments of `bessel_inu`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 5.445982426735205e-68, 2.7229912133676026e-68],
            [1.0, 4.53083268815817e-68, 2.265416344079085e-68],
            [1.0, 4.950571324527118e-68, 2.475285662263559e-68],
            [1.0, 1.8776179322596764e-68, 9.388089661298382e-69],
            [1.0, 1.5631813093193006e-113, 7.815906546596503e-114],
        ];
        let call_0 = |a, b| look_up(&table, &[a, b]);
        // The arguments of `bessel_knu`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 5.445982426735205e-68, 1.8362159875706518e67],
            [1.0, 4.53083268815817e-68, 2.2070998176860738e67],
            [1.0, 4.950571324527118e-68, 2.0199688772194807e67],
            [1.0, 1.8776179322596764e-68, 5.3258971530833196e67],
            [1.0, 1.5631813093193006e-113, 6.397210573324074e112],
        ];
        let call_1 = |a, b| look_up(&table, &[a, b]);
        // The arguments of `gamma`, then its true value.
        #[rustfmt::skip]
        let table = [
            [6.978435424671191e-171, 1.4329859619602596e170],
            [6.731251956636635e-171, 1.4856077390091696e170],
            [1.66357929146043e-199, 6.011135177825614e198],
            [1.0000000000000086e-220, 9.999999999999913e219],
            [9.760230286252323e-219, 1.0245659893993897e218],
        ];
        let call_2 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], case[1], call_0, call_1, call_2);
            assert_within(got, case[2], 6.0);
        }
    }
}
