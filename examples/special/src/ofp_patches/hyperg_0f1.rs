// ofp-patch: 1
// function: special::bugs::hyperg_0f1 454d2232e8197029
// splice: value site=15 inputs=18,20 calls=25(0,1),30(0,1),17(0) through=17,25,30
// call: 25 bessel_inu(a, x)
// call: 30 bessel_knu(a, x)
// call: 17 gamma(x)
// checksum: 2555b3a2edea4e18

//! Accurate values for `special::bugs::hyperg_0f1`.
//!
//! `bessel_inu` is taken to compute `bessel_inu(a, x)`, from its recorded values. `bessel_knu` is
//! taken to compute `bessel_knu(a, x)`, from its recorded values. `gamma` is taken to compute
//! `gamma(x)`, from its recorded values.

/// Stands in for
/// `gamma(c) * x.powf(nu / 2.0) * (bessel_inu(nu, z) + reflected * bessel_knu(nu, z))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 2.5 ulps. Sampled at 120
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(
    c: f64,
    x: f64,
    bessel_inu: impl Fn(f64, f64) -> f64,
    bessel_knu: impl Fn(f64, f64) -> f64,
    gamma: impl Fn(f64) -> f64,
) -> Option<f64> {
    // Taylor series about `1.0 - c = 1.0`.
    let t = 1.0 - c;
    if (t - 1.0).abs() <= 3.3e-9 && (1e-220..=1e-170).contains(&c) && (1e-245..=1e-135).contains(&x)
    {
        let u = 2.0 * x.sqrt();
        let v = bessel_inu(t, u) + c * 2.0 * bessel_knu(t, u);
        return Some(gamma(c) * x.powf(0.5 * t) * v);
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
            [1e-170, 1e-135, 1e35],
            [5.9835667933556815e-171, 7.780033386418421e-136, 1.3002333984234263e35],
            [1.025975147896001e-173, 9.603596628552084e-138, 9.360457364144226e35],
            [1e-220, 2.0209633998795974e-147, 2.0209633998795973e73],
            [1e-220, 3.2419538187957744e-240, 1.0],
        ];
        // The arguments of `bessel_inu`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 6.324555320336759e-68, 3.1622776601683793e-68],
            [1.0, 5.5785422419906155e-68, 2.7892711209953077e-68],
            [1.0, 6.197934052102227e-69, 3.0989670260511136e-69],
            [1.0, 8.991025302777425e-74, 4.4955126513887124e-74],
            [1.0, 3.601085291295264e-120, 1.800542645647632e-120],
        ];
        let call_0 = |a, b| look_up(&table, &[a, b]);
        // The arguments of `bessel_knu`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 6.324555320336759e-68, 1.5811388300841896e67],
            [1.0, 5.5785422419906155e-68, 1.7925830021915647e67],
            [1.0, 6.197934052102227e-69, 1.6134408523769595e68],
            [1.0, 8.991025302777425e-74, 1.1122202043977e73],
            [1.0, 3.601085291295264e-120, 2.7769406140344788e119],
        ];
        let call_1 = |a, b| look_up(&table, &[a, b]);
        // The arguments of `gamma`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1e-170, 1e170],
            [5.9835667933556815e-171, 1.67124398295416e170],
            [1.025975147896001e-173, 9.746824784700985e172],
            [1e-220, 1e220],
            [1e-220, 1e220],
        ];
        let call_2 = |a| look_up(&table, &[a]);
        for case in cases {
            let got = super::value(case[0], case[1], call_0, call_1, call_2);
            assert_within(got, case[2], 6.0);
        }
    }
}
