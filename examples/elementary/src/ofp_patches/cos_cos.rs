// ofp-patch: 2
// function: elementary::functions::cos_cos ec9d1bea7edb5bf9
// splice: value site=0 inputs=3
// checksum: bfd66dc988aef3f7

//! Accurate values for `elementary::functions::cos_cos`.

/// Stands in for `(x + 1e-6).cos() - x.cos()`.
///
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 316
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
            [0.485_580_255_157_469_05, -4.667_220_603_385_787_6e-7],
            [-0.303_441_383_593_318_2, 2.988_056_523_956_924_6e-7],
            [0.044_035_271_247_621_716, -4.402_154_063_939_408e-8],
            [0.003_680_848_597_702_013_3, -3.681_340_282_567_189_4e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
