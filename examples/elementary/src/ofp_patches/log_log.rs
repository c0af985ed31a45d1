// ofp-patch: 1
// function: elementary::functions::log_log 243e5e4e43abfadb
// splice: value site=0 inputs=4
// checksum: babee779f5b7dd86

//! Accurate values for `elementary::functions::log_log`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 19] = [
    1.0,
    1.0,
    0.5,                 // 1/2
    0.4166666666666667,  // 5/12
    0.2916666666666667,  // 7/24
    0.2652777777777778,  // 191/720
    0.20625,             // 33/160
    0.1947585978835979,  // 11779/60480
    0.15963128306878308, // 19309/120960
    0.1538792438271605,  // 79771/518400
    0.13024291776895944, // 945251/7257600
    0.12718226619702314, // 60920509/479001600
    0.11001363147847523, // 11710379/106444800
    0.1083747174346236,  // 283437680257/2615348736000
    0.09523524236864907, // 498146741503/5230697472000
    0.09440887095636513, // 23703563647/251073478656
    0.08396433251895845, // 5270304262141/62768369664000
    0.08362824632602112,
    0.07508366326327316,
];

/// Stands in for `(1.0 - x).ln() / (1.0 + x).ln()`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 1.9 ulps. Sampled at 763
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 6.2e-9 {
            return Some(-(1.0 + x));
        }
        // Taylor series about `x = 0.0`.
        if x.abs() <= 0.15 {
            return Some(-polynomial(&SERIES_1, x));
        }
        // An identity that does not cancel.
        return Some((-x).ln_1p() / x.ln_1p());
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
            [6.2e-9, -1.0000000062],
            [6.190679899523653e-9, -1.00000000619068],
            [-7.72884310984841e-17, -0.9999999999999999],
            [-6.737311207027788e-76, -1.0],
            [-0.0, -1.0],
            [-0.09420218294194715, -0.9099076608108049],
            [0.05045107668357385, -1.0517792178270962],
            [3.7643798704954244e-5, -1.000037644507255],
            [7.1341465170774894e-9, -1.0000000071341466],
            [-6.200000000000001e-9, -0.9999999938],
            [0.5, -1.7095112913514547],
            [-0.44993109335326664, -0.621563905626089],
            [-0.30024430600022334, -0.7353907990186622],
            [-0.15259575274354795, -0.8577049190482137],
            [0.15000000000000002, -1.162826780566131],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
