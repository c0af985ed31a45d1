// ofp-patch: 2
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 169f85da5cc3ef43

//! Accurate values for `applied::geometry::Circle::horizon`.

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 898
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    let radius_plus_height = radius + height;
    let root = (height / radius_plus_height * 0.5).sqrt();
    // acos(radius/(radius + height)) = 2 asin(√((height/(radius + height))/2)), which magnifies no
    // rounding.
    if root <= 0.75 && (radius / radius_plus_height).abs() > 0.75 {
        return Some(radius * (2.0 * root.asin()));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, height, then the true value.
        let cases: [[f64; 3]; 4] = [
            [5_998.084_370_988_101, 0.355_320_832_401_439_47, 65.286_126_031_290_99],
            [70_623.585_915_222_75, 3.538_301_615_673_481_2, 706.932_975_058_555_7],
            [5.16e7, 0.696_557_544_829_150_6, 8_478.486_764_612_793],
            [88060.0, 1.308e-5, 1.517_777_849_263_473_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
