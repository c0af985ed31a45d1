// ofp-patch: 1
// function: special::functions::w_log cc0bdb5c92032200
// splice: value site=2 inputs=1 through=0
// call: 0 lambert_w0(x)
// checksum: 9e3310bb53ee4641

//! Accurate values for `special::functions::w_log`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    0.33389637121349103,
    -0.030939482375871855,
    0.007797508782436577,
    -0.0022538793061740725,
    0.0006903789900045493,
    -0.00021835103224125633,
    7.047884900469601e-5,
    -2.3072293520084904e-5,
];

/// Stands in for `(w - 1.0) / (w * x.ln() - 1.0)`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.8 ulps. Sampled at 243
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 2.7`.
    let t = x - 2.7;
    if t.abs() <= 0.031 && (2.7083..=2.7283).contains(&x) {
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
            [2.7083, 0.33364010939468025],
            [2.71219459016066, 0.3335202323862462],
            [2.718362204718592, 0.33333086931846323],
            [2.7283, 0.3330269781633652],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
