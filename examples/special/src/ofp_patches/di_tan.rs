// ofp-patch: 2
// function: special::functions::di_tan faf8d60b75a99ce5
// splice: value site=0 inputs=4 through=3
// call: 3 dilog(x)
// checksum: 82c455c3b6fb265f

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
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 328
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
            [0.004_857_412_006_741_302, -0.248_617_518_358_858_98],
            [0.000_183_201_059_173_913_46, -0.249_947_839_344_753_76],
            [-2.821_745_599_106_649_2e-18, -0.25],
            [-1.314_475_383_796_136_1e-285, -0.25],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
