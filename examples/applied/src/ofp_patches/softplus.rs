// ofp-patch: 2
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: c92e3dcea929f960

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
            [-18.747_747_376_984_403, 7.210_356_940_317_499_6e-9],
            [-77.157_626_924_867_3, 3.096_480_787_931_477_5e-34],
            [-632.9, 1.364_653_531_528_814_7e-275],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
