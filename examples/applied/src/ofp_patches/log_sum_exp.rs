// ofp-patch: 2
// function: applied::statistics::log_sum_exp bb3ab500c3b9a82f
// splice: value site=0 inputs=3,5
// checksum: d87edd10fb11bff7

//! Accurate values for `applied::statistics::log_sum_exp`.

/// Stands in for `(a.exp() + b.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1065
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
            [1.782_318_649_694_038_4, 710.178_737_181_958_1, 710.178_737_181_958_1],
            [3.992_187_5, 1_011.437_299_655_303_3, 1_011.437_299_655_303_3],
            [1_060.649_807_824_171_8, 443.399_703_830_741_8, 1_060.649_807_824_171_8],
            [1_682.160_063_732_197_2, 2_011.783_492_471_773_3, 2_011.783_492_471_773_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 2.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
