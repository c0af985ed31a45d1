// ofp-patch: 1
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: fcaf5d84b16f6284

//! Accurate values for `applied::geometry::Circle::horizon`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 6] = [
    1.4142135623730951,
    -0.5892556509887896,
    0.3800698948877693,
    -0.27937031310272076,
    0.21997343116990362,
    -0.18096698095397015,
];

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Inside its regions the original loses up to 3.7e12 ulps, and this at most 2.6 ulps. Sampled at
/// 1051 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    // Series for large `radius`.
    let t = height / radius;
    if t.abs() <= 0.0023 && height >= 0.0 && (1e-235..f64::INFINITY).contains(&radius) {
        let u = radius.sqrt() * height.sqrt() * polynomial(&SERIES_1, t);
        return Some(u);
    }
    // An identity that does not cancel.
    let u = (height / (radius + height) * 0.5).sqrt();
    if (1e-154..0.3).contains(&u.abs()) {
        return Some(radius * (2.0 * u.asin()));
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
            [25002.39705860928, 0.9864509684383554, 222.0937996183209],
            [26630.632897170854, 20.36233277911599, 1041.0730175811955],
            [2.188e6, 14.937041387033485, 8084.8080529564295],
            [13785.86853162396, 2.506e-6, 0.26285884628452694],
            [34785483.13380667, 2.5909695712182458e-6, 13.425954589511539],
            [39876.882870409194, 184.22246154181386, 3825.714827428793],
            [74582.62887832413, 173.8956365664537, 5088.112423723133],
            [651352.2060313505, 1498.1880560672016, 44135.72898373108],
            [2011409.684405888, 4632.903801046007, 136387.80121224202],
            [8676014.779383318, 41960.0, 851568.4453489995],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
