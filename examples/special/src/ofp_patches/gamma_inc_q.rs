// ofp-patch: 2
// function: special::bugs::gamma_inc_q 8bdd6fc28321b2c5
// splice: value site=0 inputs=9,7 through=11
// call: 11 lgamma(x)
// checksum: 365b623d66391800

//! Accurate values for `special::bugs::gamma_inc_q`.
//!
//! `lgamma` is taken to compute `lgamma(x)`, from its recorded values.

/// Stands in for `1.0 - (a * x.ln() - x - lgamma(1.0 + a)).exp() * (1.0 + x / (a + 1.0))`, or gives
/// `None` where that is to run as written.
///
/// Where it answers, the original loses up to 9.2e12 ulps, and this at most 1.6 ulps. Sampled at
/// 234 inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64, a: f64) -> Option<f64> {
    let offset = 1.0 + a - 1.0;
    // 1 - exp(a·ln x - x - lgamma(1 + a))·(1 + x/(a + 1)) = exp_m1(a·(ln x + 0.57722… - 0.82247… (1
    // + a - 1) + 0.40069… (1 + a - 1)² + …) - x)·(-1 - x/(a + 1)) - x/(a + 1), a series without the
    // terms that cancel.
    if a >= 1e-15 && a <= 1e-10 && x >= 1e-70 && x <= 1e-40 && offset.abs() <= 5.3e-9 {
        let ratio = x / (a + 1.0);
        let sum = x.ln() + (0.577_215_664_901_532_9 - 0.822_467_033_424_113_2 * offset);
        return Some((a * sum - x).exp_m1() * (-1.0 - ratio) - ratio);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, a, then the true value.
        let cases: [[f64; 3]; 4] = [
            [9.017_303_045_364_225e-41, 9.999_398_518_980_113e-11, 9.162_411_608_780_823e-9],
            [9.996_018_882_504_73e-41, 3.319_535_287_302_342_5e-11, 3.038_257_323_080_513e-9],
            [9.411_281_854_761_5e-41, 5.966_430_925_400_998e-12, 5.464_466_974_670_092e-10],
            [2.726_651_261_021_855_3e-41, 1.000_000_000_000_001_7e-15, 9.282_569_893_591_158e-14],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
