// ofp-patch: 2
// function: special::functions::ei 0741792d4714b899
// splice: value site=0 inputs=3 through=2
// call: 2 erf_inv(x)
// checksum: d16d570b99cfcddc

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
/// Where it answers, the original loses every digit, and this at most 0.9 ulps. Sampled at 262
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // sin(erf_inv(x))/(cos x - exp x) = -(0.88623… - 0.88623… x + 0.85453… x² + …), the Taylor
    // series about x = 0.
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
            [-0.000_408_218_286_668_892_9, -0.886_588_841_938_577_2],
            [1.907_476_544_131_405e-5, -0.886_210_021_192_939_9],
            [-6.397_777_283_872_219e-11, -0.886_226_925_509_456_8],
            [-1.357_438_327_326_973_8e-154, -0.886_226_925_452_758],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
