// ofp-patch: 2
// function: special::bugs::rayleigh_ppf 38e04042c53a9d05
// splice: value site=0 inputs=6
// checksum: e7742caa93274714

//! Accurate values for `special::bugs::rayleigh_ppf`.

/// Stands in for `(-2.0 * (1.0 - q).ln()).sqrt()`.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 467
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
            [3.000_000_000_001_591e-5, 0.007_746_024_788_111_139_5],
            [2.729_403_765_677_630_5e-11, 7.388_374_335_014_271e-6],
            [3.884_379_513_795_728_5e-81, 8.814_056_403_036_831e-41],
            [6.170_014_400_706_482e-252, 3.512_837_713_503_566_4e-126],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
