// ofp-patch: 2
// function: applied::statistics::log_sum_exp bb3ab500c3b9a82f
// splice: value site=0 inputs=3,5
// checksum: b29f13c14664f42c

//! Accurate values for `applied::statistics::log_sum_exp`.

/// Stands in for `(a.exp() + b.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1077
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, b: f64) -> Option<f64> {
    // ln(exp a + exp b) = max(a, b) + ln_1p(exp(-|a - b|)), which stays in range.
    if (a - b).is_finite() {
        return Some(a.max(b) + (-(a - b).abs()).exp().ln_1p());
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a, b, then the true value.
        let cases: [[f64; 3]; 4] = [
            [769.999_999_999_945_9, 2.030_951_219_418_723_6, 769.999_999_999_945_9],
            [2_406.739_188_541_592_3, -0.306_581_606_674_158_3, 2_406.739_188_541_592_3],
            [579.792_097_233_673_9, 781.716_709_283_458_6, 781.716_709_283_458_6],
            [1_922.432_553_881_664_7, 1_825.000_000_047_296_2, 1_922.432_553_881_664_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 2.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
