// ofp-patch: 2
// function: special::bugs::rayleigh_ppf 38e04042c53a9d05
// splice: value site=0 inputs=6
// checksum: 49537f17185e6873

//! Accurate values for `special::bugs::rayleigh_ppf`.

/// Stands in for `(-2.0 * (1.0 - q).ln()).sqrt()`.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 468
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(q: f64) -> Option<f64> {
    // ln(1 - q) = ln_1p(-q), which magnifies no rounding.
    Some((-2.0 * (-q).ln_1p()).sqrt())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // q, then the true value.
        let cases: [[f64; 2]; 4] = [
            [5.994_768_159_251_71e-5, 0.010_949_838_220_411_871],
            [1.142_853_036_512_879e-11, 4.780_905_848_308_267e-6],
            [7.417_255_760_099_02e-55, 1.217_970_094_879_100_1e-27],
            [1.580_801_374_962_100_5e-291, 5.622_813_130_386_071e-146],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
