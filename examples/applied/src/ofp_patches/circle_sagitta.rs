// ofp-patch: 2
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: de574f24769668ba

//! Accurate values for `applied::geometry::Circle::sagitta`.

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.8 ulps. Sampled at 919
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
            [26.981_438_315_248_198, 0.459_493_855_511_683, 0.003_912_873_571_926_162_6],
            [65.023_206_937_415_96, 0.022_600_664_084_440_18, 3.927_751_771_583_393_5e-6],
            [594.934_079_694_050_9, 0.019_518_722_470_204_1, 3.201_871_770_123_61e-7],
            [1_244.038_745_610_779_9, 9.872_766_725_077_698e-6, 3.917_543_691_934_862_6e-14],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
