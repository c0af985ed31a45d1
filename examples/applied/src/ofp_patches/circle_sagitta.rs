// ofp-patch: 2
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: b4238144ff05c650

//! Accurate values for `applied::geometry::Circle::sagitta`.

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 914
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, half_chord: f64) -> Option<f64> {
    let square = half_chord * half_chord;
    let root = (radius * radius - square).sqrt();
    // radius - √(radius² - half_chord²) = half_chord²/(√(radius² - half_chord²) + radius), which
    // does not cancel.
    if (radius - root).abs() < 0.25 * radius.abs() {
        return Some(square / (root + radius));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, half_chord, then the true value.
        let cases: [[f64; 3]; 4] = [
            [19.735_748_751_129_364, 0.487_588_201_638_465_3, 0.006_024_056_817_808_094_5],
            [69.872_642_352_406_96, 0.021_470_373_194_499_175, 3.298_694_027_252_365_3e-6],
            [432.973_922_844_590_33, 0.016_589_693_394_632_902, 3.178_227_515_652_522_4e-7],
            [8.425_174_606_296_512, 7.381_714_633_602_167e-8, 3.233_743_719_163_622e-16],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
