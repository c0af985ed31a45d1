// ofp-patch: 1
// function: applied::statistics::log_sum_exp bb3ab500c3b9a82f
// splice: value site=0 inputs=3,5
// checksum: 76de6c2e12c872c7

//! Accurate values for `applied::statistics::log_sum_exp`.

use ofp_runtime::numbers::Wide;

/// Stands in for `(a.exp() + b.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 1540
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(a: f64, b: f64) -> Option<f64> {
    // The same formula, rescaled to stay in range.
    let t = b - a;
    if t.is_finite() && t <= -4.0 {
        return Some(a + t.exp().ln_1p());
    }
    // The same formula, rescaled to stay in range.
    let u = a - b;
    if u.is_finite() && u <= -4.0 {
        return Some(b + u.exp().ln_1p());
    }
    // The same formula, rescaled to stay in range, with a wider exponent.
    if b.is_finite() && (700.0..f64::INFINITY).contains(&a.abs()) {
        let v = (Wide::new(1.0) + Wide::new(t).exp(f64::exp)).ln(f64::ln);
        return Some((Wide::new(a) + v).get());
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
            [720.9737926414238, 1.1614819824272418, 720.9737926414238],
            [1418.6243074625318, 3.5674433155466807, 1418.6243074625318],
            [932.4549363694539, -1069.8127435744475, 932.4549363694539],
            [723.4130113232615, -8.310175129485084e-17, 723.4130113232615],
            [2205.6867408134144, 0.0, 2205.6867408134144],
            [2.2392903586224264, 882.6365975100312, 882.6365975100312],
            [14.627622410139105, 742.9662599234374, 742.9662599234374],
            [82.90894099831075, 2172.0, 2172.0],
            [483.97658515964764, 1315.9549682402233, 1315.9549682402233],
            [2783.0, 3778.4560280985065, 3778.4560280985065],
            [1984.8083172028244, 1988.8083172028241, 1988.826467130742],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
