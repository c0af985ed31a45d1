// ofp-patch: 2
// function: released::by_macro 7dcf86b1d6cd3659
// splice: value site=2 inputs=1
// checksum: d24fb1084a299d1d

//! Accurate values for `released::by_macro`.

/// Stands in for `before - (-x).exp()`.
///
/// Where it answers, the original loses up to 1.4e8 ulps, and this at most 1.0 ulps. Sampled at 425
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp x - exp(-x) = exp_m1(x) - exp_m1(-x), which does not cancel.
    Some(x.exp_m1() - (-x).exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 3] = [
            [1e-6, 2.000_000_000_000_333_2e-6],
            [9e-7, 1.800_000_000_000_243e-6],
            [7e-7, 1.400_000_000_000_114_3e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
