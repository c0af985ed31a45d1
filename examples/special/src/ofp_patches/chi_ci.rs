// ofp-patch: 1
// function: special::functions::chi_ci 5d6965809628f7fa
// splice: value site=0 inputs=3 through=2,4
// call: 2 chi(x)
// call: 4 ci(x)
// checksum: 952e84f640a8a293

//! Accurate values for `special::functions::chi_ci`.
//!
//! `chi` is taken to compute `chi(x)`, from its recorded values. `ci` is taken to compute `ci(x)`,
//! from its recorded values.

/// Stands in for `(chi(x) - ci(x)) / (x * x)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 5.4e16 ulps, and this at most 0.5 ulps. Sampled at
/// 560 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if (1e-100..=0.01).contains(&x) {
        let t = x * x;
        return Some(0.5 + 0.000462962962962963 * (t * t));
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
            [0.01, 0.5000000000046296],
            [0.005409304528905172, 0.5000000000003963],
            [1.1791731628746764e-12, 0.5],
            [1.3196350966557654e-72, 0.5],
            [1e-100, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
