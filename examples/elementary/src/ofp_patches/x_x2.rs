// ofp-patch: 2
// function: elementary::functions::x_x2 68ea9fec4a6e8793
// splice: value site=0 inputs=2
// checksum: 3a70230332dd019c

//! Accurate values for `elementary::functions::x_x2`.

/// Stands in for `(x - 1.0) / (x * x - 1.0)`.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 606
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (x - 1)/(x² - 1) = 1/(1 + x), which has a value at the limit.
    Some(1.0 / (1.0 + x))
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 2] = [
            [1.0, 0.5],
            [0.999_999_999_990_257_2, 0.500_000_000_002_435_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
