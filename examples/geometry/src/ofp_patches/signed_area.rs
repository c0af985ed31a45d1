// ofp-patch: 2
// function: geometry::shapes::signed_area af2cfb4b0a056396
// splice: value site=45 float=f32 inputs=2,5,9,12,20,27
// checksum: 663b597938fcd563

//! Accurate values for `geometry::shapes::signed_area`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `(ab + bc + ca) / 2.0`.
///
/// Where it answers, the original loses every digit, and this at most 5.8 ulps. Sampled at 986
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
            [0.368_103_4, 1.759_912_7, 0.012_051_199, 1.828_650_5, 1.733_331, 1.806_442_1, -3.41332e-6],
            [10.131_943, 8.938_938, 6.152_469_6, 14.376_885, 1.073_268_5, 2.394_243_7, -3.140_179e-5],
            [0.060_619_168, 10.085_647, 21.90995, 45.234_745, 9.403_737, 47.839_954, 5.901_700_6e-5],
            [338.65872, 708.95404, 2141.7222, 2323.4844, 896.6729, 2063.4402, 3.103_238_3],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5]), case[6]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
