// ofp-patch: 1
// function: applied::statistics::entropy ea58e2f068670392
// splice: value site=0 inputs=3
// checksum: fde27723793d5743

//! Accurate values for `applied::statistics::entropy`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    1.0,
    -0.5,                 // -1/2
    -0.16666666666666666, // -1/6
];

/// Stands in for `-p * p.ln() - (1.0 - p) * (1.0 - p).ln()`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 2.3e14 ulps, and this at most 1.4 ulps. Sampled at
/// 857 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(p: f64) -> Option<f64> {
    // Series about `p = 0.0`.
    if p.abs() <= 6.1e-6 && p != 0.0 {
        return Some(p * (polynomial(&SERIES_1, p) - p.ln()));
    }
    // An identity that does not cancel.
    if p > 0.0 && p < 0.07 {
        return Some(-p * p.ln() - (1.0 - p) * (-p).ln_1p());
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
            [6.1e-6, 7.934403429435072e-5],
            [6.099802316676991e-6, 7.934166066485045e-5],
            [5.789721460891089e-6, 7.561042438669063e-5],
            [9.66258061358131e-19, 4.104746957312998e-17],
            [3.338e-29, 2.222093110193597e-27],
            [0.004065913055900384, 0.02644096287577917],
            [0.0001389502392898498, 0.001373012501222894],
            [6.637663326899026e-6, 8.57768454786935e-5],
            [6.128384401122476e-6, 7.968478598368668e-5],
            [6.100000000000001e-6, 7.934403429435073e-5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
