// ofp-patch: 1
// function: special::bugs::gamma_inc_q 8bdd6fc28321b2c5
// splice: value site=0 inputs=9,7 through=11
// call: 11 lgamma(x)
// checksum: 6f8f9c0851f1cd8b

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
/// Inside its regions the original loses up to 8.2e12 ulps, and this at most 1.5 ulps. Sampled at
/// 112 inputs that it was not fitted to, seams and extremes among them.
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
            [1e-40, 9.831246321554568e-11, 8.998164955927031e-9],
            [3.532436102007596e-41, 6.928127636650237e-11, 6.4131450211682525e-9],
            [9.999999999999997e-41, 4.451070240124305e-13, 4.0738949183471265e-11],
            [6.595774567291499e-48, 3.2700356365915293e-13, 3.533614882995632e-11],
            [2.6204508493285226e-70, 1e-15, 1.596403944618036e-13],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
