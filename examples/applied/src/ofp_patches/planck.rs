// ofp-patch: 2
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: e92fefd0b6534bfe

//! Accurate values for `applied::physics::planck`.

use ofp_runtime::numbers::Precise;

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.9 ulps. Sampled at 769
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(frequency: f64, temperature: f64) -> Option<f64> {
    let ratio = 4.799_243_073e-11 * frequency / temperature;
    // exp(4.79924…e-11·frequency/temperature) - 1 cancels, so the same formula is computed with
    // twice the digits.
    if (ratio.exp() - 1.0).abs() < 0.25 || ratio.abs() > 4.0 {
        let offset = (Precise::new(frequency) * 4.799_243_073e-11 / temperature).exp() - 1.0;
        return (Precise::new(frequency).powi(3) / offset).rounded();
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
            [16.397_932_246_281_393, 5.012, 28_081_253_550_747.445],
            [52.823_371_603_500_75, 5.827_264_329_108_988_5, 338_800_628_529_175.2],
            [2252.0, 1361.0, 1.438_209_492_358_825_4e20],
            [31.394_005_197_226_935, 5_803_596.670_174_418, 1.191_839_920_061_363_8e20],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
