// ofp-patch: 1
// function: frozen::versine a5578bd82b51252c
// splice: value site=0 inputs=4 through=3
// call: 3 cos(x)
// checksum: 01ca9722c61dd6bd

//! Accurate values for `frozen::versine`.
//!
//! `cosine` is taken to compute `cos(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 9] = [
    0.5,                    // 1/2
    -0.041666666666666664,  // -1/24
    0.001388888888888889,   // 1/720
    -2.48015873015873e-5,   // -1/40320
    2.755731922398589e-7,   // 1/3628800
    -2.08767569878681e-9,   // -1/479001600
    1.1470745597729725e-11, // 1/87178291200
    -4.779477332387385e-14, // -1/20922789888000
    1.5619206968586225e-16,
];

/// Stands in for `(1.0 - cosine(x)) / (x * x)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.5 ulps. Sampled at 400
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 1.0 {
        return Some(polynomial(&SERIES_1, x * x));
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
            [0.2464355037129749, 0.4974746812037748],
            [0.03136603660239627, 0.4999590085004677],
            [-1.349616255635264e-24, 0.5],
            [-6.703113137783021e-153, 0.5],
            [0.0, 0.5],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
