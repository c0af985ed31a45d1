// ofp-patch: 1
// function: special::bugs::rayleigh_cdf 0df5df4db9ff07d3
// splice: value site=0 inputs=6
// checksum: 2583e482e67be270

//! Accurate values for `special::bugs::rayleigh_cdf`.

/// Stands in for `1.0 - (-x * x / 2.0).exp()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 0.9 ulps. Sampled at
/// 640 inputs that it was not fitted to, seams and extremes among them.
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
            [8.79984582797126e-9, 3.871864329803159e-17],
            [8.0579107411257e-9, 3.2464962755974457e-17],
            [5.192115412944998e-43, 1.3479031230670504e-85],
            [2.2622114206504278e-154, 2.5588002558606134e-308],
            [0.16923124408143117, 0.014217569042937611],
            [0.015311453834761795, 0.00011721343923500689],
            [1.5428284264545253e-8, 1.1901597767380733e-16],
            [9.180764086596498e-9, 4.2143214606870015e-17],
            [8.800000000000001e-9, 3.872000000000001e-17],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
