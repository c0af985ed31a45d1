// ofp-patch: 2
// function: elementary::functions::tan_tan 3a5b7484fe4fe705
// splice: value site=0 inputs=3
// checksum: 1516db30708199c9

//! Accurate values for `elementary::functions::tan_tan`.

/// Stands in for `(x + 1e-6).tan() - x.tan()`.
///
/// Where it answers, the original loses up to 6.4e5 ulps, and this at most 1.2 ulps. Sampled at 330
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
            [-0.5, 1.298_445_701_065_838_2e-6],
            [0.473_713_126_481_001_5, 1.262_806_535_913_779_7e-6],
            [0.282_520_819_638_927_3, 1.084_266_027_605_945e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
