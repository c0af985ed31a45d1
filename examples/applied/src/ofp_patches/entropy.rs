// ofp-patch: 2
// function: applied::statistics::entropy ea58e2f068670392
// splice: value site=0 inputs=3
// checksum: 1af09c0082938351

//! Accurate values for `applied::statistics::entropy`.

/// Stands in for `-p * p.ln() - (1.0 - p) * (1.0 - p).ln()`.
///
/// Where it answers, the original loses up to 2.2e14 ulps, and this at most 1.4 ulps. Sampled at
/// 484 inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(p: f64) -> Option<f64> {
    // ln(1 - p) = ln_1p(-p), which magnifies no rounding.
    Some(-p * p.ln() - (1.0 - p) * (-p).ln_1p())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // p, then the true value.
        let cases: [[f64; 2]; 4] = [
            [5.875_962_069_219_301e-6, 7.664_979_701_875_535e-5],
            [4.737_670_745_921_992e-9, 9.554_801_811_463_972e-8],
            [9.354_144_916_276_041e-17, 3.545_981_137_364_476_7e-15],
            [3.244_935_457_621_967_7e-21, 1.563_318_769_233_369e-19],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
