// ofp-patch: 2
// function: elementary::functions::exp_2 e16ee897ba6c52fa
// splice: value site=0 inputs=4
// checksum: 0461dda84fcab504

//! Accurate values for `elementary::functions::exp_2`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 7] = [
    1.0,
    0.083_333_333_333_333_33,  // 1/12
    0.002_777_777_777_777_778, // 1/360
    4.960_317_460_317_46e-5,   // 1/20160
    5.511_463_844_797_178e-7,  // 1/1814400
    4.175_351_397_573_62e-9,   // 1/239500800
    2.294_149_119_545_945e-11, // 1/43589145600
];

/// Stands in for `(x.exp() - 2.0 + (-x).exp()) / x`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 547
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (exp x - 2 + exp(-x))/x = x·(1 + x²/12 + x⁴/360 + …), the Taylor series about x = 0.
    if x.abs() <= 0.52 {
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
            [0.028_717_910_347_927_623, 0.028_719_884_084_548_526],
            [-0.002_378_748_378_878_094_2, -0.002_378_749_500_546_150_4],
            [4.622_803_268_337_114e-9, 4.622_803_268_337_114e-9],
            [6.746_313_933_955_46e-111, 6.746_313_933_955_46e-111],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
