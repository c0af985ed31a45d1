// ofp-patch: 2
// function: special::functions::exp_bi 265adf5c52a5beef
// splice: value site=0 inputs=4 through=3
// call: 3 bessel_i1(x)
// checksum: c3a70ec4b5cf6c0d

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
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 302
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (exp(bessel_i1(x)) - 1)/x = 1/2 + x/8 + x²/12 + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 {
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
            [-0.000_406_738_867_568_758_1, 0.499_949_171_425_651_7],
            [1.667_225_068_811_809e-5, 0.500_002_084_054_499_9],
            [-1.644_777_888_391_675_3e-31, 0.5],
            [4.518_183_887_901_399e-265, 0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
