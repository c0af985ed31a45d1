// ofp-patch: 2
// function: geometry::shapes::solid_angle ccb2ada66e1d03ac
// splice: value site=3 float=f32 inputs=11 constants=4:6.2831854820251465
// checksum: 81ce64cebaf52f40

//! Accurate values for `geometry::shapes::solid_angle`.

/// Coefficients, from the constant term up.
#[allow(clippy::approx_constant)]
#[rustfmt::skip]
const SERIES: [f32; 8] = [
    3.141_592_7,
    0.785_398_2,
    0.392_699_1,
    0.245_436_92,
    0.171_805_84,
    0.128_854_38,
    0.101_242_73,
    0.082_259_72,
];

/// Stands in for `TAU * (1.0 - (1.0 - sine * sine).sqrt())`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 2.6 ulps. Sampled at 1128
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(sine: f32) -> Option<f32> {
    // (2π)·(1 - √(1 - (radius/distance)²)) = (radius/distance)²·(π + π/4 (radius/distance)² + π/8
    // (radius/distance)⁴ + …), the Taylor series about radius/distance = 0.
    if sine.abs() <= 0.4 {
        let sine_squared = sine * sine;
        let series = SERIES.iter().rfold(0.0, |tail, term| term + sine_squared * tail);
        return Some(sine_squared * series);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // sine, then the true value.
        let cases: [[f32; 2]; 4] = [
            [0.009_327_712_5, 0.000_273_344_05],
            [0.024_755_603, 0.001_925_588_4],
            [0.000_127_639_77, 5.118_254_6e-8],
            [4.400_049e-5, 6.082_259e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f32| (got - truth).abs() <= 6.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
