// ofp-patch: 2
// function: geometry::shapes::solid_angle ccb2ada66e1d03ac
// splice: value site=3 float=f32 inputs=11 constants=4:6.2831854820251465
// checksum: 27d59421ae270c6c

//! Accurate values for `geometry::shapes::solid_angle`.

/// Coefficients, from the constant term up.
#[allow(clippy::approx_constant)]
#[rustfmt::skip]
const SERIES: [f32; 9] = [
    3.141_592_7,
    0.785_398_2,
    0.392_699_1,
    0.245_436_92,
    0.171_805_84,
    0.128_854_38,
    0.101_242_73,
    0.082_259_72,
    0.068_549_77,
];

/// Stands in for `TAU * (1.0 - (1.0 - sine * sine).sqrt())`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 2.1 ulps. Sampled at 1128
/// inputs that it was not derived from.
#[allow(clippy::approx_constant)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(sine: f32) -> Option<f32> {
    // (2π)·(1 - √(1 - (radius/distance)²)) = (radius/distance)²·(π + π/4 (radius/distance)² + π/8
    // (radius/distance)⁴ + …), the Taylor series about radius/distance = 0.
    if sine.abs() <= 0.43 {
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
            [0.016_390_977, 0.000_844_09],
            [0.003_382_352_9, 3.594_090_2e-5],
            [0.000_163_112_37, 8.35841e-8],
            [4.469_296e-5, 6.275_207e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f32| (got - truth).abs() <= 6.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
