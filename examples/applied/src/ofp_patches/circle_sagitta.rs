// ofp-patch: 2
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: 6c964d1d28ed3640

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
            [1_832.545_747_947_747, 0.756_299_999_985_176_8, 0.000_156_064_238_771_171_65],
            [55.005_268_056_901_606, 0.002_031_557_571_411_261, 3.751_664_443_391_499e-8],
            [69_928_756.043_050_99, 0.433_378_263_514_783_76, 1.342_914_774_370_23e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
