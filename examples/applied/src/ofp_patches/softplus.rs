// ofp-patch: 1
// function: applied::statistics::softplus 817084c291b15da3
// splice: value site=5 inputs=9
// checksum: b1284c04e3a01766

//! Accurate values for `applied::statistics::softplus`.

/// Stands in for `(1.0 + x.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.0 ulps. Sampled at 866
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    if x >= 30.0 {
        return Some(x + (-x).exp().ln_1p());
    }
    // An identity that does not cancel.
    if x <= -0.5 {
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
            [722.9892241937945, 722.9892241937945],
            [807.5117099368226, 807.5117099368226],
            [1007.0, 1007.0],
            [1661.8719718720222, 1661.8719718720222],
            [1979.0, 1979.0],
            [-2.755341175407443, 0.06164745998587009],
            [-5.965186958290203, 0.002563276719452166],
            [-46.05465260065173, 9.970536083859373e-21],
            [-181.3363529083134, 1.7645036597233094e-79],
            [-632.9, 1.3646535315288147e-275],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
