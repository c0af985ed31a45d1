// ofp-patch: 2
// function: geometry::shapes::flatness bb538b323eb2514f
// splice: value site=0 float=f32 inputs=6,1
// checksum: 5dba6726c87463ef

//! Accurate values for `geometry::shapes::flatness`.

/// Stands in for `radius * (1.0 - (angle / 2.0).cos())`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.7 ulps. Sampled at 932
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(angle: f32, radius: f32) -> Option<f32> {
    // 1 - cos(angle/2) = 2 sin²((1/4)·angle), which does not cancel.
    if (1.0 - (angle / 2.0).cos()).abs() < 0.25 {
        let sine = (0.25 * angle).sin();
        return Some(radius * (2.0 * (sine * sine)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // angle, radius, then the true value.
        let cases: [[f32; 3]; 4] = [
            [0.043_009_944, 2.0, 0.000_462_446],
            [0.03, 2.0, 0.000_224_995_78],
            [0.015_200_453, 2.0, 5.776_316_5e-5],
            [0.002_135_560_8, 2.0, 1.140_155e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f32| (got - truth).abs() <= 6.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
