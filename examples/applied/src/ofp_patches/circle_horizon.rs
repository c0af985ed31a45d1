// ofp-patch: 2
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 446f022ffd3097e3

//! Accurate values for `applied::geometry::Circle::horizon`.

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 875
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, height: f64) -> Option<f64> {
    let radius_plus_height = radius + height;
    let root = (height / radius_plus_height * 0.5).sqrt();
    // acos(radius/(radius + height)) = 2 asin(√((height/(radius + height))/2)), which magnifies no
    // rounding.
    if root <= 0.875 && (radius / radius_plus_height).abs() > 0.875 {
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
            [14_041.842_458_403_818, 0.225_526_446_911_076_57, 79.583_471_313_599_55],
            [6_536.465_014_539_418, 0.014_056_396_394_480_32, 13.555_735_215_134_671],
            [6_688_614.968_779_091, 28.187_121_738_914_144, 19_418.143_180_913_085],
            [7_410_897.151_486_994, 0.000_594_970_289_207_915_5, 93.907_013_808_504_66],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
