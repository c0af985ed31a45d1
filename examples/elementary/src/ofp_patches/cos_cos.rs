// ofp-patch: 2
// function: elementary::functions::cos_cos ec9d1bea7edb5bf9
// splice: value site=0 inputs=3
// checksum: 7d4f55cb904aa5aa

//! Accurate values for `elementary::functions::cos_cos`.

/// Stands in for `(x + 1e-6).cos() - x.cos()`.
///
/// Where it answers, the original loses every digit, and this at most 1.7 ulps. Sampled at 316
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // cos(x + 1e-6) - cos x = -1.00000…e-6·sin(x + 5e-7), which does not cancel.
    Some(-9.999_999_999_999_582e-7 * (x + 5e-7).sin())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-0.5, 4.794_250_998_128_422e-7],
            [0.311_654_263_201_423_3, -3.066_341_046_091_887_4e-7],
            [0.028_177_143_145_617_773, -2.817_391_454_812_79e-8],
            [-0.002_197_827_378_796_559_5, 2.197_325_610_590_117_3e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
