// ofp-patch: 2
// function: applied::statistics::entropy ea58e2f068670392
// splice: value site=0 inputs=3
// checksum: 5b2020a74eb3cf37

//! Accurate values for `applied::statistics::entropy`.

/// Stands in for `-p * p.ln() - (1.0 - p) * (1.0 - p).ln()`.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 669
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(p: f64) -> Option<f64> {
    // -p·ln p - (1 - p)·ln(1 - p) = 0, its limit at p = 0.
    if p == 0.0 {
        return Some(0.0);
    }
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
            [1.092_845_589_986_382_8e-8, 2.112_677_708_314_415_8e-7],
            [9.166_570_792_446_496e-10, 1.999_255_459_539_449_6e-8],
            [2.7e-16, 9.948_989_623_021_501e-15],
            [9.071_484_813_463_063e-21, 4.277_128_072_291_747_3e-19],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
