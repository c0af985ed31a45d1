// ofp-patch: 2
// function: special::functions::eq_sqrt b7e832169f23c1dd
// splice: value site=0 inputs=5 through=4
// call: 4 normal_sf(x)
// checksum: ed73fa7f3401fec1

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
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 303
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
            [0.000_183_201_059_173_913_46, -1.297_861_658_304_709],
            [-1.273_409_653_286_159_4e-8, -1.297_884_562_394_627_4],
            [-1.969_269_222_406_516e-36, -1.297_884_560_802_865_3],
            [1.990_119_113_397_087_6e-231, -1.297_884_560_802_865_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
