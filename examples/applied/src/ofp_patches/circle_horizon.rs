// ofp-patch: 2
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 3031b4fceb1b60e6

//! Accurate values for `applied::geometry::Circle::horizon`.

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 945
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    let radius_plus_height = radius + height;
    let ratio = radius / radius_plus_height;
    let difference = 1.0 - ratio;
    // acos(radius/(radius + height)) = 2 asin(√((height/(radius + height))/2)), which magnifies no
    // rounding.
    if difference.abs() < 0.25 {
        return Some(radius * (2.0 * (height / radius_plus_height * 0.5).sqrt().asin()));
    }
    // radius·acos(radius/(radius + height)) collects rounding errors, so the same formula is
    // computed with what that rounding lost put back.
    if ratio.abs() > 0.875 {
        let product = ratio * (height - (radius_plus_height - radius));
        let difference_2 = (-ratio).mul_add(radius_plus_height, radius) - product;
        let inverse = 1.0 / (difference * (1.0 + ratio)).sqrt();
        return Some(radius * (ratio.acos() - inverse * (difference_2 / radius_plus_height)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, height, then the true value.
        let cases: [[f64; 3]; 7] = [
            [16_474.197_351_662_22, 0.910_540_465_765_704_9, 173.203_536_101_315_9],
            [103_522.830_519_688_33, 2.670_904_018_537_821_2, 743.631_090_531_803_6],
            [49_797_796.029_699_53, 0.831_496_086_289_575_9, 9_100.183_726_539_477],
            [5.16e7, 82.792_739_826_609_89, 92_434.838_268_509_47],
            [-0.500_488_281_25, 1.002_639_770_507_812_5, -1.531_584_328_198_075],
            [-0.468_647_003_173_828_1, 1.0, -1.242_317_845_489_833_6],
            [32.399_820_508_546_19, -68.969_348_088_005_29, 86.163_969_180_598_03],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
