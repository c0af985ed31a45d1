// ofp-patch: 2
// function: special::functions::chi_ci 5d6965809628f7fa
// splice: value site=0 inputs=3 through=2,4
// call: 2 chi(x)
// call: 4 ci(x)
// checksum: 83486ac56e3b3b6b

//! Accurate values for `special::functions::chi_ci`.
//!
//! `chi` is taken to compute `chi(x)`, from its recorded values. `ci` is taken to compute `ci(x)`,
//! from its recorded values.

/// Stands in for `(chi(x) - ci(x)) / (x * x)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 322
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (chi x - ci x)/x² = 1/2 + (x²)²/2160 + 5.51146…e-8 (x²)⁴ + …, the Taylor series about x = 0.
    if x >= 1e-100 && x <= 0.01 && x.abs() <= 0.06 {
        return Some(0.5 + 0.000_462_962_962_962_963 * (x * x * (x * x)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.01, 0.500_000_000_004_629_6],
            [0.009_996_844_663_111_225, 0.500_000_000_004_623_7],
            [4.126_618_210_349_985e-6, 0.5],
            [3.108_861_935_805_362e-60, 0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
