// ofp-patch: 1
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: 18bbfb72378a5ab9

//! Accurate values for `applied::physics::redshift`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    0.5,    // 1/2
    0.375,  // 3/8
    0.3125, // 5/16
];

/// Stands in for `1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0`, or gives `None` where that is
/// to run as written.
///
/// Inside its regions the original loses up to 3.3e16 ulps, and this at most 2.5 ulps. Sampled at
/// 1219 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    // Taylor series about `schwarzschild / radius = 0.0`.
    let t = schwarzschild / radius;
    if t.abs() <= 3.2e-6 {
        return Some(t * polynomial(&SERIES_1, t));
    }
    // An identity that does not cancel.
    if radius >= 0.02 && schwarzschild > -1e307 && t.abs() < 0.9 {
        let u = (1.0 - t).sqrt();
        return Some(schwarzschild / (radius * u * (u + 1.0)));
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
            [369025.4154497254, 1.1750182031817018, 1.5920597336083455e-6],
            [3387013.535165903, 10.151280948774875, 1.4985626218908264e-6],
            [14041559752.737316, 1.193, 4.2481035621539546e-11],
            [9270448925180.855, 88.91800109831857, 4.795776440633566e-12],
            [5.11e14, 3896.18940484615, 3.812318400066957e-12],
            [369006.80584934144, 1.1808217787178927, 1.60000384001024e-6],
            [497298.20443723415, 1.5968175752429288, 1.6054968694079869e-6],
            [4999261.013378245, 15.999109144182764, 1.6001512526421788e-6],
            [30026076.66933221, 96.17597720438702, 1.6015447057702188e-6],
            [1055241442.250438, 3376.7782982789154, 1.600006532808573e-6],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
