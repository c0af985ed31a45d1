// ofp-patch: 1
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: 1ebc051281031f81

//! Accurate values for `applied::statistics::softplus`.

/// Stands in for `(1.0 + x.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.0 ulps. Sampled at 562
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    if x >= 30.0 {
        return Some(x + (-x).exp().ln_1p());
    }
    // An identity that does not cancel.
    Some(x.exp().ln_1p())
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
            [722.9892241937945, 722.9892241937945],
            [864.8123296043352, 864.8123296043352],
            [1188.0889171865176, 1188.0889171865176],
            [1772.4996961661313, 1772.4996961661313],
            [333043740.9173913, 333043740.9173913],
            [-3.5520243053806775, 0.028263352854862495],
            [-6.088941606184646, 0.0022652402837539175],
            [-46.05465261348308, 9.970535955923933e-21],
            [-190.00432678396726, 3.0350743888437967e-83],
            [-692.3292489449562, 2.1145965678699883e-301],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
