// ofp-patch: 1
// function: special::functions::bj_sin 1c306a8576fcaf1c
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_j0(x)
// checksum: 191bc82b750586b2

//! Accurate values for `special::functions::bj_sin`.
//!
//! `bessel_j0` is taken to compute `bessel_j0(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 4] = [
    0.25,                  // 1/4
    0.026041666666666668,  // 5/192
    0.002690972222222222,  // 31/11520
    0.0002743029720568783, // 4247/15482880
];

/// Stands in for `(1.0 - bessel_j0(x)) / x.sin()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 1.3 ulps. Sampled at 644
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(x * polynomial(&SERIES_1, x * x));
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
            [-0.01, -0.0025000260419357667],
            [0.005533329977584482, 0.0013833369063387805],
            [-4.51717163974204e-11, -1.12929290993551e-11],
            [7.34263739243325e-144, 1.8356593481083125e-144],
            [-1.6868814274594626e-307, -4.2172035686486566e-308],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
