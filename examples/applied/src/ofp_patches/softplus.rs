// ofp-patch: 2
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: 34d5f0421ba34e44

//! Accurate values for `applied::statistics::softplus`.

/// Stands in for `(1.0 + x.exp()).ln()`.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 400
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ln(1 + exp x) = max(x, 0) + ln_1p(exp(-|x|)), which magnifies no rounding.
    Some(x.max(0.0) + (-x.abs()).exp().ln_1p())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-7.088_699_705_563_532, 0.000_834_133_746_107_660_3],
            [-18.747_747_376_984_403, 7.210_356_940_317_499_6e-9],
            [-77.707_759_366_108_5, 1.786_277_410_979_488_6e-34],
            [-605.050_793_393_772_9, 1.697_380_301_970_078_7e-263],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
