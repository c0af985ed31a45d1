// ofp-patch: 1
// function: special::functions::fc_bj 7d253ea4d398a4ab
// splice: value site=0 inputs=5 through=4,6
// call: 4 fresnel_c(x)
// call: 6 sph_j1(x)
// checksum: 02324e2cc7fdc112

//! Accurate values for `special::functions::fc_bj`.
//!
//! `fresnel_c` is taken to compute `fresnel_c(x)`, from its recorded values. `sph_j1` is taken to
//! compute `sph_j1(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 4] = [
    0.5,                  // 1/2
    0.2050734433605673,
    0.001388888888888889, // 1/720
    0.03267037943105571,
];

/// Stands in for `1.0 / fresnel_c(x) + sph_j1(x) - x.sin() / (x * x)`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 360
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if (1e-100..=0.01).contains(&x) {
        return Some(x * polynomial(&SERIES_1, x * x));
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [0.01, 0.005000205073582576],
            [0.007682254650829952, 0.0038412203024504018],
            [0.0009823763475096206, 0.0004911883681757862],
            [1.7236310700061643e-36, 8.618155350030822e-37],
            [1e-100, 5e-101],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
