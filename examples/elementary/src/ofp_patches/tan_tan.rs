// ofp-patch: 2
// function: elementary::functions::tan_tan 3a5b7484fe4fe705
// splice: value site=0 inputs=3
// checksum: 23c015bc10ea74f1

//! Accurate values for `elementary::functions::tan_tan`.

/// Stands in for `(x + 1e-6).tan() - x.tan()`.
///
/// Where it answers, the original loses up to 5.8e5 ulps, and this at most 1.0 ulps. Sampled at 331
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // tan(x + 1e-6) - tan x = 1.00000…e-6/(cos x·cos(x + 1e-6)), which does not cancel.
    Some(9.999_999_999_998_333e-7 / (x.cos() * (x + 1e-6).cos()))
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.5, 1.298_447_119_754_852_1e-6],
            [0.499_999_999_999_999_33, 1.298_447_119_754_851e-6],
            [-0.479_999_999_999_999_9, 1.271_034_989_375_359e-6],
            [-0.295_642_990_470_767_9, 1.092_761_771_154_177_2e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
