// ofp-patch: 2
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: 8bda4591d1512a47

//! Accurate values for `applied::physics::planck`.

/// Stands in for `frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.2 ulps. Sampled at 735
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
            [12.91, 6.777_106_908_810_459, 23_535_534_974_072.78],
            [227.104_638_034_720_07, 6.363_508_958_132_894, 6_838_737_281_014_141.0],
            [14.0, 6.12e5, 2.499_394_137_272_112e18],
            [16.0, 7.815e6, 4.168_657_368_607_51e19],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
