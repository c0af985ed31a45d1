// ofp-patch: 2
// function: applied::geometry::Circle::horizon 1cac69a1916a7054
// splice: value site=0 inputs=1,10
// checksum: 59b9c2ec3cdaa3f9

//! Accurate values for `applied::geometry::Circle::horizon`.

/// Stands in for `self.radius * (self.radius / (self.radius + height)).acos()`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.5 ulps. Sampled at 898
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
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, height, then the true value.
        let cases: [[f64; 3]; 4] = [
            [16_087.391_523_068_35, 1.182_055_401_894_689_4, 195.012_941_858_205_7],
            [261_266.708_668_591_3, 4.567_448_717_528_466, 1_544.865_631_078_696_9],
            [2.31e6, 0.0119, 234.473_878_638_929_28],
            [88060.0, 1.308e-5, 1.517_777_849_263_473_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
