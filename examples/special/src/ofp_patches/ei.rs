// ofp-patch: 1
// function: special::functions::ei 0741792d4714b899
// splice: value site=0 inputs=3 through=2
// call: 2 erf_inv(x)
// checksum: 4cfd3f706f7cb3e0

//! Accurate values for `special::functions::ei`.
//!
//! `erf_inv` is taken to compute `erf_inv(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    0.886226925452758,
    -0.886226925452758,
    0.8545292711446256,
    -0.7068247835691659,
    0.5980182132049928,
    -0.4752905996909498,
    0.38927175849225654,
    -0.30636430575818296,
    0.24720064777867923,
];

/// Stands in for `erf_inv(x).sin() / (x.cos() - x.exp())`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 0.9 ulps. Sampled at 360
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(-polynomial(&SERIES_1, x));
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
            [0.01, -0.8774494082336006],
            [-0.007887693560535383, -0.8932707262064048],
            [-5.526683706655459e-5, -0.8862759070220644],
            [5.361979967587943e-100, -0.886226925452758],
            [0.0, -0.886226925452758],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
