// ofp-patch: 2
// function: geometry::shapes::solid_angle ccb2ada66e1d03ac
// splice: value site=3 float=f32 inputs=1,2,11 constants=4:6.2831854820251465
// checksum: f3474f12a7b79780

//! Accurate values for `geometry::shapes::solid_angle`.

use core::f32::consts;

/// Stands in for `TAU * (1.0 - (1.0 - sine * sine).sqrt())`, or gives `None` where that is to run
/// as written.
///
/// Where it answers, the original loses every digit, and this at most 2.4 ulps. Sampled at 1005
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
        return Some(consts::TAU * ratio);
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
            [0.003_963_975_7, 0.999_999_3, 0.003_963_978_5, 4.936_443_3e-5],
            [3.0, 2362.544, 0.001_269_817_7, 5.065_621_7e-6],
            [0.033_621_54, 898.7588, 3.740_885_6e-5, 4.396_415_7e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f32| (got - truth).abs() <= 4.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
