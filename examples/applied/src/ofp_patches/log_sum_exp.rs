// ofp-patch: 1
// function: applied::statistics::log_sum_exp bb3ab500c3b9a82f
// splice: value site=0 inputs=3,5
// checksum: da37dc0444d27497

//! Accurate values for `applied::statistics::log_sum_exp`.

/// Stands in for `(a.exp() + b.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 1262
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(a: f64, b: f64) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    let t = b - a;
    if t.is_finite() && t < 3e-15 {
        return Some(a + t.exp().ln_1p());
    }
    // The same formula, rescaled to stay in range.
    let u = a - b;
    if (1e-13..f64::INFINITY).contains(&u.abs()) {
        return Some(b + u.exp().ln_1p());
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
            [-0.01998863166687137, -3.9914665184871465, -0.0013184483452373089],
            [1097.5321629079344, -7.502683939889494, 1097.5321629079344],
            [835.226976142592, -3894.653380117968, 835.226976142592],
            [2456.2096656825183, 1.9310477121412084e-36, 2456.2096656825183],
            [8.513413127544273e-274, -4.0812370826551767e307, 8.513413127544273e-274],
            [-3.244988907248413, -0.017892696246798956, 0.02101309458707207],
            [-7.348991128677647, 3468.0, 3468.0],
            [770.0, 3271.656161760879, 3271.656161760879],
            [-1169991455529.941, -1.0308852797418026e-17, -1.0308852797418026e-17],
            [-1.6919956306828331e308, 3.2860197989104647e-296, 3.2860197989104647e-296],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 16.0);
        }
    }
}
