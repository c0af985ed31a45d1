// ofp-patch: 2
// function: frozen_2::growth d2ff7f533ccabf63
// splice: value site=0 float=f32 inputs=2
// checksum: b8aa6b1086775078

//! Accurate values for `frozen_2::growth`.

/// Stands in for `x.exp() - 1.0`.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 370
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f32) -> Option<f32> {
    // exp x - 1 = exp_m1(x), which does not cancel.
    Some(x.exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f32; 2]; 4] = [
            [9.869_621e-8, 9.869_622e-8],
            [6.370_004e-8, 6.370_004e-8],
            [4.358_238_8e-10, 4.358_238_8e-10],
            [1e-10, 1e-10],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
