// ofp-patch: 2
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: a3c0a0bd178b02ed

//! Accurate values for `applied::geometry::Circle::sagitta`.

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 919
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
            [8.892_199_715_730_914, 0.184_244_696_964_776_3, 0.001_908_962_550_492_538_9],
            [207.148_390_004_251_98, 0.051_721_197_783_532_985, 6.456_922_841_158_168e-6],
            [539.596_134_012_954_6, 0.017_120_094_013_359_27, 2.715_898_063_615_336e-7],
            [80_449_991.941_368_85, 0.756_299_942_147_470_2, 3.554_938_842_685_821e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
