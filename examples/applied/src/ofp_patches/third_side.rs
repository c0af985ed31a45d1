// ofp-patch: 1
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: value site=0 inputs=4,7,16
// checksum: b046df7c18910872

//! Accurate values for `applied::geometry::third_side`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    -0.5,                    // -1/2
    0.041666666666666664,    // 1/24
    -0.001388888888888889,   // -1/720
    2.48015873015873e-5,     // 1/40320
    -2.755731922398589e-7,   // -1/3628800
    2.08767569878681e-9,     // 1/479001600
    -1.1470745597729725e-11, // -1/87178291200
    4.779477332387385e-14,   // 1/20922789888000
];

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.5 ulps. Sampled at 1124
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    // A series without the terms that cancel.
    if angle.abs() <= 0.81 && b.abs() < 1e154 && (1e-80..=1e80).contains(&a.abs()) {
        let t = b - a;
        let u = angle * angle;
        let v = polynomial(&SERIES_1, u);
        let w = (t * (t - 2.0 * a * u * v) - 2.0 * (a * a) * u * v).sqrt();
        return Some(w);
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
            [0.679505753118902, 0.6825211394985939, 0.04886861745832039, 0.0334131333223291],
            [24.258157693980117, 23.59071504237481, 0.10345469652328759, 2.562210683508253],
            [1.306, 1.30600000001306, 1.082000000000006e-9, 1.413152349897002e-9],
            [1.734769654179304, 1.7364431389244155, 2.779265053417104e-11, 0.0016734847451114205],
            [30.763161126740417, 29.312075340936836, 0.0, 1.4510857858035813],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 4.0);
        }
    }
}
