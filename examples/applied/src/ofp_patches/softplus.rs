// ofp-patch: 1
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: 4d1196bf3b980775

//! Accurate values for `applied::statistics::softplus`.

/// Stands in for `(1.0 + x.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.0 ulps. Sampled at 1051
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    if x >= 700.0 {
        return Some(x + (-x).exp().ln_1p());
    }
    // An identity that does not cancel.
    if x <= -0.6 {
        return Some(x.exp().ln_1p());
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
            [709.7933874361546, 709.7933874361546],
            [711.5701939790815, 711.5701939790815],
            [752.2784313394264, 752.2784313394264],
            [1000.2585367400475, 1000.2585367400475],
            [1979.0, 1979.0],
            [-2.7472060525800983, 0.06213568855593577],
            [-5.965186958290203, 0.002563276719452166],
            [-41.56345543740437, 8.89653014599917e-19],
            [-152.75720076675736, 4.553974935773559e-67],
            [-632.9, 1.3646535315288147e-275],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
