// ofp-patch: 2
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 19661408740eb37f

//! Accurate values for `applied::geometry::Circle::horizon`.

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 882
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
            [16_087.391_523_068_35, 1.182_055_401_894_689_4, 195.012_941_858_205_7],
            [85_469.999_999_997_58, 0.06179, 102.773_421_839_809_63],
            [3757.0, 2e-5, 0.387_659_643_673_846_14],
            [1_200_972.103_666_522, 0.000_202_870_998_981_862_3, 22.074_528_778_022_82],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
