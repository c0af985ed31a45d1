// ofp-patch: 2
// function: released::scaled 30ef27d4fea89e30
// splice: value site=0 inputs=4
// checksum: 33e6439935885fec

//! Accurate values for `released::scaled`.

/// Stands in for `(consts::RATE * x).exp() - 1.0`.
///
/// Where it answers, the original loses up to 1.4e8 ulps, and this at most 0.6 ulps. Sampled at 430
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp(x/2) - 1 = exp_m1(x/2), which does not cancel.
    Some((0.5 * x).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 3] = [
            [7e-6, 3.500_006_125_007_145_6e-6],
            [3e-6, 1.500_001_125_000_562_6e-6],
            [2e-8, 1.000_000_005_000_000_1e-8],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
