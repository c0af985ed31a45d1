// ofp-patch: 1
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: 0286e2d66c0457a4

//! Accurate values for `applied::physics::redshift`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 4] = [
    0.5,       // 1/2
    0.375,     // 3/8
    0.3125,    // 5/16
    0.2734375, // 35/128
];

/// Stands in for `1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0`, or gives `None` where that is
/// to run as written.
///
/// Inside its regions the original loses up to 3.1e16 ulps, and this at most 2.2 ulps. Sampled at
/// 1181 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    // An identity that does not cancel.
    let t = schwarzschild / radius;
    if (1e-5..0.9).contains(&t.abs()) && schwarzschild.abs() < 1e25 {
        let u = (1.0 - t).sqrt();
        return Some(schwarzschild / (radius * u * (u + 1.0)));
    }
    // Taylor series about `schwarzschild / radius = 0.0`.
    if t.abs() <= 7.9e-5 {
        return Some(t * polynomial(&SERIES_1, t));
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
            [3.642219282468229, -0.48706571322795966, -0.060826963477956464],
            [-0.2040957131640881, 0.00114, -0.0027811618459518345],
            [134044.6132721309, 1.3417390899835324, 5.004860434388763e-6],
            [5119145.472837813, 51.35343336090101, 5.015858604336237e-6],
            [4.747262472994425e-304, 1.1426817635267713e-306, 0.0012056935667066385],
            [1771.7959850992806, 0.017717959850992806, 5.000037500312502e-6],
            [669945.6787767914, 4.05, 3.0226468286080965e-6],
            [827375218.2550212, 2047.8520814852175, 1.2375617723481111e-6],
            [106048801160984.72, 4.642187566650334e-32, 2.188703462853568e-46],
            [-6.147089303012862e270, 4.847274709734894e266, -3.942506621022492e-5],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
