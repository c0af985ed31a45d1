// ofp-patch: 1
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 59465ad7db891ab8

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
/// Inside its regions the original loses up to 3.7e12 ulps, and this at most 2.5 ulps. Sampled at
/// 1103 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    // Series for large `radius`.
    let t = height / radius;
    if t.abs() <= 0.0023 && height >= 0.0 && (1e-235..f64::INFINITY).contains(&radius) {
        let u = radius.sqrt() * height.sqrt() * polynomial(&SERIES_1, t);
        return Some(u);
    }
    // An identity that does not cancel.
    let u = height / (radius + height);
    if u >= f64::MIN_POSITIVE {
        return Some(radius * (2.0 * (u * 0.5).sqrt().asin()));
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
            [24.465072596129097, 0.05626966697109693, 1.6577141447358477],
            [0.3035034701558102, 3.372575098563062e-5, 0.00452436397571793],
            [35391187.273656674, 19.17299439470155, 36838.96656757259],
            [2.3536581685139712e163, 256.12520464993594, 1.0980265753492802e83],
            [2.7073877730769246e295, 7.517939710004049e-305, 6.380278685072376e-5],
            [3.103829680870419, 0.03918859581819408, 0.4906497267040452],
            [6.1195202255960925, 0.014074896518871016, 0.41464889168458113],
            [23711.026026393127, 58.3139290193822, 1661.2376477355688],
            [-0.16711470286423932, -1.882564244812803e-135, -2.5084025370531446e-68],
            [1.2086817725756094e-297, 3.62823905367822e-309, 2.9615490577455816e-303],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
