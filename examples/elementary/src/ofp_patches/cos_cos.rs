// ofp-patch: 1
// function: elementary::functions::cos_cos ec9d1bea7edb5bf9
// splice: value site=0 inputs=3
// checksum: ce59b6dc93ebb418

//! Accurate values for `elementary::functions::cos_cos`.

/// Stands in for `(x + 1e-6).cos() - x.cos()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.2e15 ulps, and this at most 1.8 ulps. Sampled at
/// 900 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 6.2e-9 {
            return Some(-(4.999999999999583e-13 + 9.999999999998333e-7 * x));
        }
        // An identity that does not cancel.
        return Some(-9.999999999999582e-7 * (x + 5e-7).sin());
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [-6.2e-9, -4.937999999999593e-13],
            [-5.597224979742863e-9, -4.944027750202163e-13],
            [-5.133199914692573e-216, -4.999999999999583e-13],
            [0.0, -4.999999999999583e-13],
            [0.5, -4.79425977395404e-7],
            [-0.3006398181306337, 2.961309101644341e-7],
            [-9.105367421328629e-7, 4.105367421328343e-13],
            [-4.120751648575642e-7, -8.792483514243198e-14],
            [-6.200000000000001e-9, -4.937999999999593e-13],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
