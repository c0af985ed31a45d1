// ofp-patch: 2
// function: special::functions::ei 0741792d4714b899
// splice: value site=0 inputs=3 through=2
// call: 2 erf_inv(x)
// checksum: f6358a01e9d6dbfd

//! Accurate values for `special::functions::ei`.
//!
//! `erf_inv` is taken to compute `erf_inv(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 9] = [
    0.886_226_925_452_758,
    -0.886_226_925_452_758,
    0.854_529_271_144_625_6,
    -0.706_824_783_569_165_9,
    0.598_018_213_204_992_8,
    -0.475_290_599_690_949_8,
    0.389_271_758_492_256_54,
    -0.306_364_305_758_182_96,
    0.247_200_647_778_679_23,
];

/// Stands in for `erf_inv(x).sin() / (x.cos() - x.exp())`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 0.9 ulps. Sampled at 322
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // sin(erf_inv(x))/(cos x - exp x) = -(0.88623… - 0.88623… x + 0.85453… x² + …), the Taylor
    // series about x = 0.
    if x.abs() <= 0.01 && x.abs() <= 0.016 {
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
            [0.001_180_431_954_341_230_8, -0.885_181_984_427_538_6],
            [-1.609_462_475_357_828_2e-8, -0.886_226_939_716_248],
            [-4.107_161_243_604_605e-41, -0.886_226_925_452_758],
            [1.347_275_376_287_552e-286, -0.886_226_925_452_758],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
