// ofp-patch: 1
// function: applied::statistics::log_sum_exp bb3ab500c3b9a82f
// splice: value site=0 inputs=3,5
// checksum: 9ef6120f338f0644

//! Accurate values for `applied::statistics::log_sum_exp`.

use ofp_runtime::numbers::Wide;

/// Stands in for `(a.exp() + b.exp()).ln()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 1241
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
    if (700.0..f64::INFINITY).contains(&b.abs()) && a.is_finite() {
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
            [1317.4724150806576, -1.0010230250489844, 1317.4724150806576],
            [2279.3051022852233, 0.4886720645295012, 2279.3051022852233],
            [713.8712744260579, 709.8698167398596, 713.8893981544821],
            [1138.7797436317778, -3371.1076383496747, 1138.7797436317778],
            [770.8148733182701, -0.0, 770.8148733182701],
            [2.0678349884133804, 2223.9203835263343, 2223.9203835263343],
            [2.5793360178304274, 4704.0, 4704.0],
            [49.53999021518228, 2134.991939698569, 2134.991939698569],
            [1196.1244074992264, 1203.2648281762408, 1203.265620281117],
            [2757.5004208834844, 4465.543106993446, 4465.543106993446],
            [713.8987641888876, 709.89877009365, 713.91691422301],
            [714.3, 714.2999999999863, 714.993147180553],
            [968.9458842913862, 965.1478562935522, 968.9680516993958],
            [1394.5390925425845, 1394.5392318669367, 1395.232309387747],
            [2783.0, 2783.000000000002, 2783.693147180561],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
