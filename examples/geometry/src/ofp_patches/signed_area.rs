// ofp-patch: 2
// function: geometry::shapes::signed_area af2cfb4b0a056396
// splice: value site=45 float=f32 inputs=2,5,9,12,20,27
// checksum: 0aee944e8cbe9a41

//! Accurate values for `geometry::shapes::signed_area`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `(ab + bc + ca) / 2.0`.
///
/// Where it answers, the original loses every digit, and this at most 1.5e7 ulps. Sampled at 995
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[allow(clippy::manual_midpoint)]
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a_0: f32, b_1: f32, a_1: f32, b_0: f32, c_1: f32, c_0: f32) -> Option<f32> {
    // ab + bc + ca cancels, so the same formula is computed in f64 and rounded once.
    let [a_0, b_1, a_1, b_0, c_1, c_0] = [a_0, b_1, a_1, b_0, c_1, c_0].map(f64::from);
    let ca = c_0 * a_1 - c_1 * a_0;
    Some(((a_0 * b_1 - a_1 * b_0 + (b_0 * c_1 - b_1 * c_0) + ca) / 2.0) as f32)
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a_0, b_1, a_1, b_0, c_1, c_0, then the true value.
        let cases: [[f32; 7]; 4] = [
            [4.058_788, 1.454_219_2, 2.858_079_7, 6.169_807, 5.545_737, 0.017_273_778, -1.306_086_3e-5],
            [0.018_598_31, 8.338_517, 1.614_417_2, 7.675_031, 1.611_638_5, 0.015_430_859, 1.185_879_4e-5],
            [7.161_067, 41.69718, 38.49273, 33.90402, 37.68134, 0.389_660_06, -0.000_154_625_09],
            [160.04013, 6971.959, 500.80994, 2648.3591, 3238.3706, 1212.7008, 0.050_902_337],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5]), case[6]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
