// ofp-patch: 2
// function: released::counted 20c546901b0d8a0e
// splice: value site=0 inputs=2 through=1
// relies-on: released::tallied cb907cc20e5eb045
// checksum: c53b77c363e742cd

//! Accurate values for `released::counted`.

/// Stands in for `tallied(x, tally) - 1.0`.
///
/// Where it answers, the original loses up to 1.0e7 ulps, and this at most 0.7 ulps. Sampled at 425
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
        let cases: [[f64; 2]; 3] = [
            [3e-6, 3.000_004_500_004_5e-6],
            [9e-7, 9.000_004_050_001_215e-7],
            [-7e-7, -6.999_997_550_000_571e-7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
