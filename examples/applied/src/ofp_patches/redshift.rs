// ofp-patch: 1
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: 8d87a4dc0d41403f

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
/// Inside its regions the original loses up to 3.3e16 ulps, and this at most 1.5 ulps. Sampled at
/// 1332 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    // Taylor series about `schwarzschild / radius = 0.0`.
    let t = schwarzschild / radius;
    if t.abs() <= 3.2e-6 {
        return Some(t * polynomial(&SERIES_1, t));
    }
    // An identity that does not cancel.
    if radius >= 0.02 && schwarzschild.abs() < 3e12 {
        let u = (1.0 - t).sqrt();
        if u.abs() >= 0.25 {
            return Some(schwarzschild / (radius * u * (u + 1.0)));
        }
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
            [564999.9073607769, 1.8074589005123773, 1.5995252508719588e-6],
            [6260250.220039156, 20.0328007041253, 1.60000384001024e-6],
            [179866293.4904226, 574.8960657833255, 1.5981244533387118e-6],
            [95131588578417.5, 0.03592216786088198, 1.8880252289317732e-16],
            [5.11e14, 3535.9860460012687, 3.4598689295690998e-12],
            [512550.757816252, 1.7979192440412155, 1.753898464373016e-6],
            [462090.3061009708, 15.56162283678068, 1.6838717117699706e-5],
            [565838.253089621, 2532.5543860949006, 0.002245418658222442],
            [12363265.129664537, 4399.764410477094, 0.00017798449818688718],
            [1176307572.22218, 3764.1842311109763, 1.6000038400102403e-6],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
