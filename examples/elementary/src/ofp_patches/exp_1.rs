// ofp-patch: 1
// function: elementary::functions::exp_1 c25bb02cbd54ab7b
// splice: value site=0 inputs=2
// checksum: e00f584bac81e386

//! Accurate values for `elementary::functions::exp_1`.

/// Stands in for `x.exp() - 1.0`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 0.6 ulps. Sampled at
/// 480 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // A series without the terms that cancel.
        if x.abs() <= 3.9e-17 {
            return Some(x);
        }
        // An identity that does not cancel.
        return Some(x.exp_m1());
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
            [3.9e-17, 3.9e-17],
            [-3.7105640606303494e-17, -3.7105640606303494e-17],
            [2.757862218512873e-57, 2.757862218512873e-57],
            [f64::MIN_POSITIVE, f64::MIN_POSITIVE],
            [0.05041926074163733, 0.05171194548445693],
            [3.307111204120952e-5, 3.307165889646369e-5],
            [-3.6071943468361957e-16, -3.607194346836195e-16],
            [4.311601503585414e-17, 4.311601503585414e-17],
            [-3.9000000000000005e-17, -3.9000000000000005e-17],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
