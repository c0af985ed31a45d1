// ofp-patch: 2
// function: elementary::functions::exp_exp 4fc90153263c3e9a
// splice: value site=0 inputs=2
// checksum: 7d39bf5b0a8bd58e

//! Accurate values for `elementary::functions::exp_exp`.

/// Stands in for `x.exp() - (-x).exp()`.
///
/// Where it answers, the original loses every digit, and this at most 1.0 ulps. Sampled at 431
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
        let cases: [[f64; 2]; 4] = [
            [-6.630_000_000_000_001e-9, -1.326_000_000_000_000_3e-8],
            [-2e-9, -4e-9],
            [2.627_038_748_386_292e-12, 5.254_077_496_772_584e-12],
            [-9.296_568_528_167_228e-104, -1.859_313_705_633_445_6e-103],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
