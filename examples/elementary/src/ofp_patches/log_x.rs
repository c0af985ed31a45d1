// ofp-patch: 2
// function: elementary::functions::log_x c0c38a769091ec23
// splice: value site=0 inputs=4
// checksum: 69e3573a59a2f61f

//! Accurate values for `elementary::functions::log_x`.

/// Stands in for `((1.0 - x) / (1.0 + x)).ln()`.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 469
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ln((1 - x)/(1 + x)) = ln_1p(-x) - ln_1p(x), which magnifies no rounding.
    Some((-x).ln_1p() - x.ln_1p())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-0.000_444_893_243_092_258_15, 0.000_889_786_544_889_669],
            [6.549_262_667_340_499e-7, -1.309_852_533_468_287e-6],
            [-7.859_289_031_928_48e-13, 1.571_857_806_385_696e-12],
            [2.707_520_039_764_083e-94, -5.415_040_079_528_166e-94],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
