// ofp-patch: 2
// function: elementary::functions::exp_1 c25bb02cbd54ab7b
// splice: value site=0 inputs=2
// checksum: e0a38b242b63c3aa

//! Accurate values for `elementary::functions::exp_1`.

/// Stands in for `x.exp() - 1.0`.
///
/// Where it answers, the original loses every digit, and this at most 0.7 ulps. Sampled at 432
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp x - 1 = exp_m1(x), which does not cancel.
    Some(x.exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [1.667_197_701_419_403_2e-5, 1.667_211_599_237_515_8e-5],
            [1.489_341_517_812_837_8e-8, 1.489_341_528_903_528_7e-8],
            [1.3e-14, 1.300_000_000_000_008_5e-14],
            [9.259_690_950_970_337e-102, 9.259_690_950_970_337e-102],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
