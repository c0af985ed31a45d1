// ofp-patch: 2
// function: elementary::functions::cos_sin 10ca7dbb605137fc
// splice: value site=0 inputs=4
// checksum: 38a603fced5a368a

//! Accurate values for `elementary::functions::cos_sin`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 12] = [
    0.5,                          // 1/2
    0.041_666_666_666_666_664,    // 1/24
    0.004_166_666_666_666_667,    // 1/240
    0.000_421_626_984_126_984_15, // 17/40320
    4.271_384_479_717_813e-5,     // 31/725760
    4.327_751_723_585_057e-6,     // 691/159667200
    4.384_921_919_644_142e-7,     // 5461/12454041600
    4.442_853_964_390_009_6e-8,   // 929569/20922789888000
    4.501_552_131_237_686e-9,     // 3202291/711374856192000
    4.561_025_891_181_039_4e-10,
    4.621_285_417_999_959_4e-11,
    4.682_341_084_875_683e-12,
];

/// Stands in for `(1.0 - x.cos()) / x.sin()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.2 ulps. Sampled at 547
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 - cos x)/(sin x) = x·(1/2 + x²/24 + x⁴/240 + …), the Taylor series about x = 0.
    if x.abs() <= 0.63 {
        return Some(x * SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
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
            [0.014_228_533_886_318_935, 0.007_114_386_969_898_837],
            [0.001_190_701_517_939_252_9, 0.000_595_350_829_308_845_4],
            [-1.105_474_117_051_109_4e-9, -5.527_370_585_255_547e-10],
            [2.018_376_668_755_397_8e-115, 1.009_188_334_377_698_9e-115],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
