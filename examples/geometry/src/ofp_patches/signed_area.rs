// ofp-patch: 2
// function: geometry::shapes::signed_area af2cfb4b0a056396
// splice: value site=45 float=f32 inputs=2,5,9,12,20,27
// checksum: d1d202570822f0a6

//! Accurate values for `geometry::shapes::signed_area`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `(ab + bc + ca) / 2.0`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 1263
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a_0: f32, b_1: f32, a_1: f32, b_0: f32, c_1: f32, c_0: f32) -> Option<f32> {
    let a_1_times_b_0 = f64::from(a_1) * f64::from(b_0);
    let bc = f64::from(b_0) * f64::from(c_1) - f64::from(b_1) * f64::from(c_0);
    let ca = f64::from(c_0) * f64::from(a_1) - f64::from(c_1) * f64::from(a_0);
    let sum = f64::from(a_0) * f64::from(b_1) - a_1_times_b_0 + bc + ca;
    // ab + bc + ca cancels, so the same formula is computed in f64 and rounded once.
    if sum.abs() >= 1e-13 * a_1_times_b_0.abs() {
        return Some((sum / 2.0) as f32);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a_0, b_1, a_1, b_0, c_1, c_0, then the true value.
        let cases: [[f32; 7]; 4] = [
            [1.0, 1.999_999_9, 0.999_999_94, 1.0, 1.999_999_9, 0.999_999_94, 2.980_232e-8],
            [0.999_999_94, 1.999_999_9, 1.999_999_9, 1.0, 8.0, 2.999_999_8, 1.788_139_3e-7],
            [1.163_855_7, 20.280_315, 6.558_193, 228.887, 6.853_562_4, 6.065_454_5, 0.001_025_703_2],
            [49.213_135, 0.260_198_44, 0.012_127_721, 47.899_273, 9.301_908, 0.009_481_839, 0.000_249_252_16],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5]), case[6]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
