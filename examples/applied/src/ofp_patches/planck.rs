// ofp-patch: 2
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: 1487f1a4080f6b02

//! Accurate values for `applied::physics::planck`.

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.2 ulps. Sampled at 737
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(frequency: f64, temperature: f64) -> Option<f64> {
    let power = frequency.powi(3);
    let growth = (4.799_243_073e-11 * frequency / temperature).exp_m1();
    // exp(4.79924…e-11·frequency/temperature) - 1 = exp_m1(4.79924…e-11·frequency/temperature),
    // which does not cancel.
    if power.is_normal() && growth.is_normal() {
        return Some(power / growth);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // frequency, temperature, then the true value.
        let cases: [[f64; 3]; 4] = [
            [12.91, 7.749_522_150_342_882, 26_912_538_352_564.71],
            [227.104_638_034_720_07, 6.363_508_958_132_894, 6_838_737_281_014_141.0],
            [18.708_341_144_283_99, 163_980.686_713_320_23, 1.195_888_020_054_793_7e18],
            [3_816_305.142_867_704_4, 92.123_892_753_348_39, 2.795_666_019_875_228_8e25],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
