// ofp-patch: 1
// function: special::functions::w_var 44ec857ee961bee7
// splice: value site=2 inputs=1 through=0
// call: 0 lambert_w0(x)
// checksum: 5cb415008de9f716

//! Accurate values for `special::functions::w_var`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values.

use core::f64::consts;

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 7] = [
    0.5,                     // 1/2
    -0.04598493014643029,
    0.010573069002860367,
    -0.0027875572133048824,
    0.0007795474559576804,
    -0.00022528365271600457,
    6.648274029067788e-5,
];

/// Stands in for `(w - 1.0) / (w * w - 1.0)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.6 ulps. Sampled at 242
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = consts::E`.
    let t = x - consts::E - 1.4456468917292502e-16;
    if t.abs() <= 0.017 && (2.7083..=2.7283).contains(&x) {
        return Some(polynomial(&SERIES_1, t));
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
            [2.7083, 0.5004600699323852],
            [2.7125693339060613, 0.500263034210119],
            [2.7182818435309906, 0.49999999930691763],
            [2.7283, 0.49954037343951346],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
