// ofp-patch: 2
// function: geometry::shapes::flatness bb538b323eb2514f
// splice: value site=0 float=f32 inputs=6,1
// checksum: e9914695ffdcf496

//! Accurate values for `geometry::shapes::flatness`.

/// Stands in for `radius * (1.0 - (angle / 2.0).cos())`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.3 ulps. Sampled at 892
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(angle: f32, radius: f32) -> Option<f32> {
    // 1 - cos(angle/2) = 2 sin²((1/4)·angle), which does not cancel.
    let sine = (0.25 * angle).sin();
    let product = radius * (2.0 * (sine * sine));
    let result = radius * (1.0 - (angle / 2.0).cos());
    if (result - product).abs() > 2.0 * f32::EPSILON * product.abs() {
        return Some(product);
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
            [0.044_050_49, 2.0, 0.000_485_091_8],
            [0.029_423_663, 2.0, 0.000_216_434_08],
            [0.01, 2.0, 2.499_994_7e-5],
            [0.002_094_395_2, 2.0, 1.096_622_8e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f32| (got - truth).abs() <= 6.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
