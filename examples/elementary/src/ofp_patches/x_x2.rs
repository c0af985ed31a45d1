// ofp-patch: 1
// function: elementary::functions::x_x2 68ea9fec4a6e8793
// splice: value site=0 inputs=2
// checksum: 3c62ba6c7d9ca549

//! Accurate values for `elementary::functions::x_x2`.

/// Stands in for `(x - 1.0) / (x * x - 1.0)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.5 ulps. Sampled at 305
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // An identity that does not cancel.
    if (0.5..=1.5).contains(&x) {
        return Some(1.0 / (1.0 + x));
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
            [1.0, 0.5],
            [1.0329946673276098, 0.49188520563829574],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
