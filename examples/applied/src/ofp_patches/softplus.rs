// ofp-patch: 2
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: b2504fff073dc30e

//! Accurate values for `applied::statistics::softplus`.

/// Stands in for `(1.0 + x.exp()).ln()`.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 399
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
            [-8.005_027_457_769_202, 0.000_333_724_643_812_448_64],
            [-17.999_994_999_979_776, 1.523_005_577_913_243_3e-8],
            [-80.040_248_949_102_08, 1.733_650_508_217_428e-35],
            [-632.9, 1.364_653_531_528_814_7e-275],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
