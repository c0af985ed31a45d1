// ofp-patch: 2
// function: geometry::shapes::solid_angle ccb2ada66e1d03ac
// splice: value site=3 float=f32 inputs=1,2,11 constants=4:6.2831854820251465
// checksum: 72810028c9df6287

//! Accurate values for `geometry::shapes::solid_angle`.

use core::f32::consts;

/// Stands in for `TAU * (1.0 - (1.0 - sine * sine).sqrt())`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 2.8 ulps. Sampled at 957
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f32, distance: f32, sine: f32) -> Option<f32> {
    let root = (1.0 - sine * sine).sqrt();
    let radius_squared = radius * radius;
    // 1 - √(1 - (radius/distance)²) = radius²/(distance²·(√(1 - (radius/distance)²) + 1)), which
    // does not cancel.
    if radius_squared.is_normal() && (1.0 - root).abs() < 0.25 {
        let ratio = radius_squared / (distance * distance * (root + 1.0));
        let scaled = consts::TAU * ratio;
        if scaled.is_normal() {
            return Some(scaled);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, distance, sine, then the true value.
        let cases: [[f32; 4]; 4] = [
            [0.267_745_88, 11.009_908, 0.024_318_632, 0.001_858_199_5],
            [0.005_023_612, 1.621_182_7, 0.003_098_733, 3.016_610_4e-5],
            [0.005_717_168_6, 43.984_398, 0.000_129_981_74, 5.3078e-8],
            [0.003_882_128_3, 117.284_454, 3.310_011e-5, 3.441_983_1e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
