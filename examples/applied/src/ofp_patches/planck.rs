// ofp-patch: 2
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: eae1667092f7f18f

//! Accurate values for `applied::physics::planck`.

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.5 ulps. Sampled at 742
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
            [16.397_932_246_281_393, 5.012, 28_081_253_550_747.445],
            [12.910_000_000_295_938, 23.116_074_830_817, 80_277_498_201_956.38],
            [1.0, 1.18e6, 2.458_721_056_740_274e16],
            [16.0, 7_814_999.999_906_018, 4.168_657_368_557_379e19],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
