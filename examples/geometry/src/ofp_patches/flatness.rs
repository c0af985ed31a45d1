// ofp-patch: 2
// function: geometry::shapes::flatness bb538b323eb2514f
// splice: value site=0 float=f32 inputs=6,1
// checksum: 6bbdb8cf07e4d499

//! Accurate values for `geometry::shapes::flatness`.

/// Stands in for `radius * (1.0 - (angle / 2.0).cos())`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.7 ulps. Sampled at 929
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
            [0.029_999_416, 2.0, 0.000_224_987_03],
            [0.014_466_461, 2.0, 5.231_939_2e-5],
            [0.002_096_811_5, 2.0, 1.099_154_6e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f32| (got - truth).abs() <= 6.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
