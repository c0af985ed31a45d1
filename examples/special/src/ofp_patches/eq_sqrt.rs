// ofp-patch: 2
// function: special::functions::eq_sqrt b7e832169f23c1dd
// splice: value site=0 inputs=5 through=4
// call: 4 normal_sf(x)
// checksum: ae9ca6d2ccf7c8f8

//! Accurate values for `special::functions::eq_sqrt`.
//!
//! `normal_sf` is taken to compute `normal_sf(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    1.297_884_560_802_865_3,
    -0.125,                    // -1/8
    -0.070_480_760_133_810_9,
    -0.039_062_5,              // -5/128
    0.047_290_864_020_071_634,
    -0.020_507_812_5,          // -21/1024
    0.013_738_624_819_039_091,
    -0.013_092_041_015_625,    // -429/32768
];

/// Stands in for `(2.0 * normal_sf(x) - (1.0 + x).sqrt()) / x`, or gives `None` where that is to
/// run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 302
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (2 normal_sf(x) - √(1 + x))/x = -(1.29788… - x/8 - 0.07048… x² + …), the Taylor series about
    // x = 0.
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
            [0.000_290_292_949_126_502_37, -1.297_848_268_243_856],
            [-5.229_999_571_478_813e-8, -1.297_884_567_340_364_7],
            [2.448_426_025_735_799_7e-40, -1.297_884_560_802_865_3],
            [-2.750_002_066_434_75e-232, -1.297_884_560_802_865_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
