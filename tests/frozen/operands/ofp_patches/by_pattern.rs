// ofp-patch: 2
// function: released::by_pattern 6f64b976d571c9a2
// splice: value site=8 inputs=1
// checksum: 9573cb02038cb99c

//! Accurate values for `released::by_pattern`.

/// Stands in for `before - (-pair.0).exp()`.
///
/// Where it answers, the original loses up to 3.9e7 ulps, and this at most 1.0 ulps. Sampled at 422
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(pair_0: f64) -> Option<f64> {
    // exp(pair_0) - exp(-pair_0) = exp_m1(pair_0) - exp_m1(-pair_0), which does not cancel.
    Some(pair_0.exp_m1() - (-pair_0).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // pair_0, then the true value.
        let cases: [[f64; 2]; 3] = [
            [7e-7, 1.400_000_000_000_114_3e-6],
            [8e-8, 1.600_000_000_000_001_6e-7],
            [7e-8, 1.400_000_000_000_001_2e-7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
