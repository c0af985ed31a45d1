// ofp-patch: 1
// function: special::functions::eq_sqrt b7e832169f23c1dd
// splice: value site=0 inputs=5 through=4
// call: 4 normal_sf(x)
// checksum: cd8243d35d8b073c

//! Accurate values for `special::functions::eq_sqrt`.
//!
//! `normal_sf` is taken to compute `normal_sf(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    1.2978845608028653,
    -0.125,               // -1/8
    -0.0704807601338109,
    -0.0390625,           // -5/128
    0.047290864020071634,
    -0.0205078125,        // -21/1024
    0.013738624819039091,
    -0.013092041015625,   // -429/32768
];

/// Stands in for `(2.0 * normal_sf(x) - (1.0 + x).sqrt()) / x`, or gives `None` where that is to
/// run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.8 ulps. Sampled at 388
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
            [0.01, -1.2966274741352235],
            [0.007335214488844635, -1.296963851467794],
            [-3.0296629930275124e-12, -1.297884560803244],
            [2.3697385325683496e-135, -1.2978845608028653],
            [0.0, -1.2978845608028653],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
