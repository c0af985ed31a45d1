// ofp-patch: 2
// function: geometry::shapes::signed_area af2cfb4b0a056396
// splice: value site=45 float=f32 inputs=2,5,9,12,48,20,27,49,50
// checksum: ebecce607938e0a8

//! Accurate values for `geometry::shapes::signed_area`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `(ab + bc + ca) / 2.0`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.5e7 ulps. Sampled at 1210
/// inputs that it was not derived from.
#[allow(clippy::cast_possible_truncation)]
#[allow(clippy::manual_midpoint)]
#[allow(clippy::too_many_arguments)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(
    a_0: f32, b_1: f32, a_1: f32, b_0: f32, ab: f32, c_1: f32, c_0: f32, bc: f32,
    ca: f32,
) -> Option<f32> {
    let [a_0, b_1, a_1, b_0, c_1, c_0] = [a_0, b_1, a_1, b_0, c_1, c_0].map(f64::from);
    // ab + bc + ca cancels, so the same formula is computed in f64 and rounded once.
    if !((ab + bc + ca) / 2.0).is_nan() {
        let ca = c_0 * a_1 - c_1 * a_0;
        return Some(((a_0 * b_1 - a_1 * b_0 + (b_0 * c_1 - b_1 * c_0) + ca) / 2.0) as f32);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a_0, b_1, a_1, b_0, ab, c_1, c_0, bc, ca, then the true value.
        let cases: [[f32; 10]; 4] = [
            [4.058_788, 1.454_003_5, 2.858_079_7, 6.169_816_5, -11.732_336, 5.545_737, 0.017_273_778, 34.191_063, -22.459_599, -0.000_436_261_47],
            [453.18976, 1.759_912_7, 0.012_051_199, 1.828_650_5, 797.55237, 1.733_331, 8.70968, -12.158_619, -785.42285, -0.014_555_779],
            [0.058_768_08, 0.014_308_489, 9.819_207, 71.772_026, -704.7435, 1.469_420_4, 61.128_815, 104.588_615, 600.15015, -0.002_395_529],
            [6.461_516, 7500.75, 7500.5, 2701.5, -20_214_134.0, 7502.0, 2700.5, 10876.0, 20_206_626.0, 1684.524],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3], case[4], case[5], case[6], case[7], case[8]), case[9]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
