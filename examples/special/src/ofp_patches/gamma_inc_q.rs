// ofp-patch: 1
// function: special::bugs::gamma_inc_q 8bdd6fc28321b2c5
// splice: value site=0 inputs=9,7 through=11
// call: 11 lgamma(x)
// checksum: 731c7bea2c22f363

//! Accurate values for `special::bugs::gamma_inc_q`.
//!
//! `lgamma` is taken to compute `lgamma(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    0.5772156649015329,
    -0.8224670334241132,
    0.40068563438653143,
];

/// Stands in for `1.0 - (a * x.ln() - x - lgamma(1.0 + a)).exp() * (1.0 + x / (a + 1.0))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses up to 8.2e12 ulps, and this at most 1.7 ulps. Sampled at
/// 240 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64, a: f64) -> Option<f64> {
    // A series without the terms that cancel.
    let t = 1.0 + a - 1.0;
    if t.abs() <= 3.4e-6 && (1e-15..=1e-10).contains(&a) && (1e-70..=1e-40).contains(&x) {
        let u = x / (a + 1.0);
        let v = (a * (x.ln() + polynomial(&SERIES_1, t)) - x).exp_m1();
        return Some(v * (-1.0 - u) - u);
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
            [1e-40, 1e-10, 9.15261876360904e-9],
            [1e-40, 4.505399529336021e-11, 4.123620437342424e-9],
            [5.099546444395033e-41, 1.584924612064719e-12, 1.4612944939833552e-10],
            [3.7661357381472027e-47, 1e-15, 1.06318234233172e-13],
            [1e-70, 1e-15, 1.606037408446688e-13],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
