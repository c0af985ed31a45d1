// ofp-patch: 2
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3,11,16
// checksum: 6982d0044c90651e

//! Accurate values for `applied::physics::dipole`.

/// Stands in for `1.0 / (near * near) - 1.0 / (far * far)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.6 ulps. Sampled at 807
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(distance: f64, offset: f64, near: f64, far: f64) -> Option<f64> {
    let near_squared = near * near;
    let inverse = 1.0 / near_squared;
    let far_squared = far * far;
    let inverse_2 = 1.0 / far_squared;
    let product = near_squared * far_squared;
    // 1/(distance - offset)² - 1/(distance + offset)² = 4 distance·offset/((distance -
    // offset)²·(distance + offset)²), which does not cancel.
    if product.is_normal() && (inverse - inverse_2).abs() < 0.25 * (inverse + inverse_2).abs() {
        return Some(4.0 * distance * offset / product);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // distance, offset, near, far, then the true value.
        let cases: [[f64; 5]; 4] = [
            [504.330_448_344_622_9, 0.046_050_050_402_141_2, 504.284_398_294_220_75, 504.376_498_395_025, 1.435_967_271_395_344_3e-9],
            [1_394.143_597_671_028_6, 0.000_715_643_532_624_760_9, 1_394.142_882_027_496, 1_394.144_313_314_561_3, 1.056_414_165_782_878_4e-12],
            [2_658_715_495.047_134, 0.021_510_390_606_554_047, 2_658_715_495.025_623_3, 2_658_715_495.068_644_5, 4.578_178_148_630_313_5e-30],
            [115_121.913_756_220_41, 2.444_186_318_253_317e-10, 115_121.913_756_220_16, 115_121.913_756_220_66, 6.407_967_468_771_698e-25],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3]), case[4]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
