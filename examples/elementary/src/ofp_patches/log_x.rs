// ofp-patch: 2
// function: elementary::functions::log_x c0c38a769091ec23
// splice: value site=0 inputs=4
// checksum: 418305646af02e6c

//! Accurate values for `elementary::functions::log_x`.

/// Stands in for `((1.0 - x) / (1.0 + x)).ln()`.
///
/// Where it answers, the original loses every digit, and this at most 1.3 ulps. Sampled at 469
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ln((1 - x)/(1 + x)) = ln_1p(-x) - ln_1p(x), which magnifies no rounding.
    Some((-x).ln_1p() - x.ln_1p())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-6.110_133_531_587_914e-8, 1.222_026_706_317_584_3e-7],
            [-2.207_799_394_941_287e-9, 4.415_598_789_882_574e-9],
            [-6.6e-13, 1.32e-12],
            [-9.296_568_528_167_228e-104, 1.859_313_705_633_445_6e-103],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
