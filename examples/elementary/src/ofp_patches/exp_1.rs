// ofp-patch: 1
// function: elementary::functions::exp_1 c25bb02cbd54ab7b
// splice: value site=0 inputs=2
// checksum: 6f778c8e56d11a87

//! Accurate values for `elementary::functions::exp_1`.

/// Stands in for `x.exp() - 1.0`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 0.7 ulps. Sampled at
/// 720 inputs that it was not fitted to, seams and extremes among them.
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
            [-3.9e-17, -3.9e-17],
            [-3.640726807992909e-17, -3.640726807992909e-17],
            [-9.966751631185334e-50, -9.966751631185334e-50],
            [f64::MIN_POSITIVE, f64::MIN_POSITIVE],
            [0.056615626897689134, 0.058248969771684284],
            [-2.3919395539724928e-5, -2.3919109473264285e-5],
            [-3.0957606377532565e-16, -3.095760637753256e-16],
            [-4.282103115163342e-17, -4.282103115163342e-17],
            [-3.9000000000000005e-17, -3.9000000000000005e-17],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
