// ofp-patch: 1
// function: special::bugs::rayleigh_cdf 0df5df4db9ff07d3
// splice: value site=0 inputs=6
// checksum: 0d9042daec33f87c

//! Accurate values for `special::bugs::rayleigh_cdf`.

/// Stands in for `1.0 - (-x * x / 2.0).exp()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 0.9 ulps. Sampled at
/// 1080 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if (0.0..=10.0).contains(&x) {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 8.8e-9 {
            return Some(0.5 * x * x);
        }
        // An identity that does not cancel.
        return Some(-(-0.5 * (x * x)).exp_m1());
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
            [8.8e-9, 3.871999999999999e-17],
            [8.799953597081913e-9, 3.871959165539745e-17],
            [7.912232963428487e-9, 3.130171523378217e-17],
            [1.278549861522204e-47, 8.173448741992235e-95],
            [2.2622114206504278e-154, 2.5588002558606134e-308],
            [0.21138521313890604, 0.022094123295208833],
            [0.01880585546532839, 0.00017681446637080294],
            [1.2925320420229765e-8, 8.353195398280427e-17],
            [9.012201077070748e-9, 4.0609884126777574e-17],
            [8.800000000000001e-9, 3.872000000000001e-17],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
