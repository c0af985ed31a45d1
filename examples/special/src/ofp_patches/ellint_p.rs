// ofp-patch: 1
// function: special::bugs::ellint_p 0c6f9551fa7147f8
// splice: value site=16 inputs=1,12,19,26 calls=31(0,1,2,3) through=31
// call: 31 carlson_rj(a, b, c, x)
// checksum: 08b89f3dac5f06ae

//! Accurate values for `special::bugs::ellint_p`.
//!
//! `carlson_rj` is taken to compute `carlson_rj(a, b, c, x)`, from its recorded values.

/// Stands in for
/// `s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 4.2e7 ulps. Sampled at 881
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(
    phi: f64,
    k: f64,
    carlson_rf: f64,
    n: f64,
    carlson_rj: impl Fn(f64, f64, f64, f64) -> f64,
) -> Option<f64> {
    if (4e-119..=5e-119).contains(&phi)
        && (1e251..=2e251).contains(&n)
        && (2e-138..=3e-138).contains(&k)
    {
        // Series for large `phi.sin()`.
        if (0.25..0.7).contains(&carlson_rf) {
            let t = phi.sin();
            let u = t * t;
            let v = 1.0 - k * k * t * t;
            let w = carlson_rj(1.0 - u, v, 1.0, 1.0 + n * t * t);
            let t1 = (0.3333333333333333 - carlson_rf / (u * n * w)) * w * t;
            return Some(-t1 * n * t * t);
        }
        // Series about `phi = 0.0`.
        let t = phi.sin();
        let u = 1.0 - k * k * t * t;
        let v = carlson_rj(1.0 - t * t, u, 1.0, 1.0 + n * t * t);
        let w = carlson_rf - phi * phi * n * v * 0.3333333333333333;
        return Some(phi * w);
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
            [4.98733769186315e-119, 2.6924058973321853e-138, 0.5391661405056911, 1.0225179929892711e251, -2.298333585913301e-119],
            [4.557908085234899e-119, 2.086738202217386e-138, 0.69970703125, 1.0198344575209225e251, -1.368707258329513e-119],
            [4.829793345452527e-119, 2.3506012125549796e-138, 0.699951171875, 1.5482348592960058e251, -1.4491734341789263e-119],
            [4.7152184964438044e-119, 2.497175300269478e-138, 0.44907730053334366, 1.9750989485654666e251, -2.5977205491880054e-119],
            [4.8646595879760186e-119, 2.0155141347451128e-138, 0.25, 2e251, -3.6484943397412876e-119],
            [4.3851958656908394e-119, 2.9353966700649427e-138, 0.848161839524326, 1.0132762030674954e251, -6.658395801075043e-120],
            [4.827986479911657e-119, 2.0970467449725083e-138, 0.7052633807719828, 1.0884019556107248e251, -1.4229839366381136e-119],
            [4.7967761544568733e-119, 2.5173539349723668e-138, 2.6792205036838244, 1.3620441001316804e251, 8.054845295767833e-119],
            [4.2877566833328467e-119, 2.940649934726745e-138, 0.028351024937384003, 1.435950071396504e251, -4.1661939721537555e-119],
            [4.1680168400096023e-119, 2.1293151947604077e-138, 1000.0, 1.9661665395096078e251, 4.1638488235238425e-116],
        ];
        // The arguments of `carlson_rj`, then its true value.
        #[rustfmt::skip]
        let table = [
            [1.0, 1.0, 1.0, 254336393901531.53, 1.1795400801646658e-14],
            [1.0, 1.0, 1.0, 211865775691642.78, 1.4159906980991725e-14],
            [1.0, 1.0, 1.0, 361155255603307.06, 8.30667616070375e-15],
            [1.0, 1.0, 1.0, 439129387533842.8, 6.831698948619993e-15],
            [1.0, 1.0, 1.0, 473298258137741.2, 6.3384974100609226e-15],
            [1.0, 1.0, 1.0, 194852434058019.94, 1.539626475242181e-14],
            [1.0, 1.0, 1.0, 253700547194255.5, 1.1824963474938532e-14],
            [1.0, 1.0, 1.0, 313393564329068.2, 9.572627122161642e-15],
            [1.0, 1.0, 1.0, 263997372609143.2, 1.1363748359771311e-14],
            [1.0, 1.0, 1.0, 341569615533791.8, 8.782981883018005e-15],
        ];
        let call_0 = |a, b, c, d| look_up(&table, &[a, b, c, d]);
        for case in cases {
            let got = super::value(case[0], case[1], case[2], case[3], call_0);
            assert_within(got, case[4], 10.0);
        }
    }
}
