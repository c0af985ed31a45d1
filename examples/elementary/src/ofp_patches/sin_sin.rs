// ofp-patch: 2
// function: elementary::functions::sin_sin ed60261635652ef5
// splice: value site=0 inputs=3
// checksum: 52c26d1a14002f39

//! Accurate values for `elementary::functions::sin_sin`.

/// Stands in for `(x + 1e-6).sin() - x.sin()`.
///
/// Where it answers, the original loses every digit, and this at most 1.6 ulps. Sampled at 316
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // sin(x + 1e-6) - sin x = -1.00000…e-6·sin(x - 1.57080… + 9.09233…e-17), which does not cancel.
    let sine = (x - 1.570_795_826_794_896_7 + 9.092_325_885_235_611e-17).sin();
    Some(-9.999_999_999_999_582e-7 * sine)
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [1.0708, 4.794_218_762_679_823e-7],
            [1.151_236_764_934_894, 4.073_577_976_938_995_7e-7],
            [1.396_879_519_412_124_2, 1.730_408_946_868_718_6e-7],
            [1.570_606_738_648_491_4, 1.890_881_452_783_953_4e-10],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
