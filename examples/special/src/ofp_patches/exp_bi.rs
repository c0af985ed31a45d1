// ofp-patch: 2
// function: special::functions::exp_bi 265adf5c52a5beef
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_i1(x)
// checksum: a222678b4eb09260

//! Accurate values for `special::functions::exp_bi`.
//!
//! `bessel_i1` is taken to compute `bessel_i1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 7] = [
    0.5,                         // 1/2
    0.125,                       // 1/8
    0.083_333_333_333_333_33,    // 1/12
    0.033_854_166_666_666_664,   // 13/384
    0.010_677_083_333_333_334,   // 41/3840
    0.004_578_993_055_555_556,   // 211/46080
    0.001_520_647_321_428_571_4, // 109/71680
];

/// Stands in for `(bessel_i1(x).exp() - 1.0) / x`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 343
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (exp(bessel_i1(x)) - 1)/x = 1/2 + x/8 + x²/12 + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 && x.abs() <= 0.01 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.000_671_722_005_134_729, 0.500_084_002_861_775_8],
            [-6.698_854_340_593_14e-6, 0.499_999_162_646_947],
            [7.662_961_576_234_653e-70, 0.5],
            [2.230_046_635_727_182_2e-299, 0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
