// ofp-patch: 1
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 59e3d2fe846a9f3e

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
/// Inside its regions the original loses up to 8.2e12 ulps, and this at most 2.7 ulps. Sampled at
/// 1195 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    // Series for large `radius`.
    let t = height / radius;
    if t.abs() <= 0.0023
        && height >= 0.0
        && (f64::MIN_POSITIVE..f64::INFINITY).contains(&(radius + height))
    {
        let u = radius.sqrt() * height.sqrt() * polynomial(&SERIES_1, t);
        return Some(u);
    }
    // An identity that does not cancel.
    if (f64::MIN_POSITIVE..0.2).contains(&t) {
        let u = (height / (radius + height) * 0.5).sqrt();
        if u != 0.0 {
            return Some(radius * (2.0 * u.asin()));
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
            [5607.893785119478, 1.0, 105.89674762306767],
            [6791.259700169539, 0.03481080864276086, 21.744343266390626],
            [750543.3463736057, 0.03427763327562788, 226.83407418343006],
            [933410.3838653379, 2140.8603874484784, 63158.36245203094],
            [51599999.99974677, 2.506e-6, 16.081641707198937],
            [3757.0, 13.978505177847014, 323.58902050992094],
            [10113.544464006736, 23.351480138956365, 686.6042768881496],
            [108156.24357903369, 249.79234358169762, 7343.664886346567],
            [933643.0574333529, 2147.3790320967123, 63262.15858793627],
            [12329428.789373057, 34248.62121880961, 917922.4089986117],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
