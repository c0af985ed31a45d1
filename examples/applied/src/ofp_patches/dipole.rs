// ofp-patch: 2
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3,11,16
// checksum: b84c78d371a9bfc4

//! Accurate values for `applied::physics::dipole`.

/// Stands in for `1.0 / (near * near) - 1.0 / (far * far)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.4 ulps. Sampled at 809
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
            [2_094.685_134_661_885_5, 0.132_503_485_224_862_16, 2_094.552_631_176_660_7, 2_094.817_638_147_110_3, 5.766_748_939_555_389e-11],
            [76.091_684_305_151_28, 0.000_399_860_615_496_423_8, 76.091_284_444_535_77, 76.092_084_165_766_78, 3.630_421_322_549_473_7e-9],
            [1.822_031_660_542_833_7, 4.782_018_854_024_544_4e-11, 1.822_031_660_495_013_5, 1.822_031_660_590_654, 3.162_303_274_329_023e-11],
            [410_738.647_174_743_35, 1.398_949_504_456_836e-9, 410_738.647_174_741_96, 410_738.647_174_744_75, 8.075_423_828_602_996e-26],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3]), case[4]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
