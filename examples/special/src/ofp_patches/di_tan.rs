// ofp-patch: 2
// function: special::functions::di_tan faf8d60b75a99ce5
// splice: value site=0 inputs=4 through=3
// call: 3 dilog(x)
// checksum: 65de48cc7a29cec9

//! Accurate values for `special::functions::di_tan`.
//!
//! `dilog` is taken to compute `dilog(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    0.25,                        // 1/4
    -0.284_722_222_222_222_2,    // -41/144
    0.022_569_444_444_444_444,   // 13/576
    -0.008_890_817_901_234_568,  // -4609/518400
    0.008_899_016_203_703_704,   // 6151/691200
    0.004_286_260_784_535_007,   // 3135683/731566080
    0.004_847_214_690_435_073_6, // 70921157/14631321600
    0.003_596_140_949_123_526_6, // 47354665271/13168189440000
];

/// Stands in for `1.0 / dilog(x) - 1.0 / x.tan()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 319
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // 1/dilog(x) - 1/(tan x) = -(1/4 - 41 x/144 + 13 x²/576 + …), the Taylor series about x = 0.
    if x.abs() <= 0.01 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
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
            [0.009_528_908_634_157_073, -0.247_288_949_647_281_54],
            [-6.015_159_948_596_442_4e-5, -0.250_017_126_578_738_9],
            [-4.107_161_243_604_605e-41, -0.25],
            [-6.105_750_003_087_583_5e-279, -0.25],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
