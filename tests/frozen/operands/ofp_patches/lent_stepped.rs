// ofp-patch: 2
// function: released::Lent::stepped e21272f00dc9f587
// splice: value site=7 fields=self.0.0 through=0
// relies-on: released::Lent::grown dc804f5e67d0843e
// checksum: bbb5c1652c7b70fb

//! Accurate values for `released::Lent::stepped`.

/// Stands in for `grown - 1.0`.
///
/// Where it answers, the original loses up to 1.1e7 ulps, and this at most 0.7 ulps. Sampled at 425
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(field_0_0: f64) -> Option<f64> {
    // exp(field_0_0) - 1 = exp_m1(field_0_0), which does not cancel.
    Some(field_0_0.exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // field_0_0, then the true value.
        let cases: [[f64; 2]; 3] = [
            [1e-6, 1.000_000_500_000_166_5e-6],
            [7e-7, 7.000_002_450_000_572e-7],
            [8e-8, 8.000_000_320_000_008e-8],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
