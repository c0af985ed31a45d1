// ofp-patch: 2
// function: applied::physics::planck 6075c96dd1c6d44e
// splice: value site=0 inputs=2,10 constants=8:4.799243073e-11
// checksum: 86c06ac38fbe2e97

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
            [12.910_000_000_000_123, 5.730_797_582_676_857, 19_901_912_239_270.54],
            [86.660_946_688_510_55, 13.399_506_067_722_83, 2_096_828_451_651_576.8],
            [2508.0, 1741.0, 2.281_818_457_004_303e20],
            [49_546.221_402_273_38, 99_737.763_097_258_05, 5.101_618_219_607_518e24],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
