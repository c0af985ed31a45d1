// ofp-patch: 2
// function: elementary::functions::sqrt_exp 43e1b60eb0139de7
// splice: value site=0 inputs=6
// checksum: efc31d663e5bebe4

//! Accurate values for `elementary::functions::sqrt_exp`.

/// Coefficients, from the constant term up.
#[allow(clippy::approx_constant)]
#[rustfmt::skip]
const SERIES: [f64; 10] = [
    1.414_213_562_373_095_1,
    0.353_553_390_593_273_8,
    0.132_582_521_472_477_65,
    0.025_779_934_730_759_544,
    0.002_071_601_898_007_463_3,
    1.150_889_943_337_479_7e-5,
    5.898_310_959_604_583_5e-5,
    1.656_116_927_391_879e-5,
    -2.628_357_752_850_801e-6,
    -1.013_293_491_235_988_1e-6,
];

/// Stands in for `(((2.0 * x).exp() - 1.0) / (x.exp() - 1.0)).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.0 ulps. Sampled at 548
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // √((exp(2 x) - 1)/(exp x - 1)) = √2 + 0.35355… x + 0.13258… x² + …, the Taylor series about x
    // = 0.
    if x.abs() <= 0.1 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-3.481_848_469_658_193e-5, 1.414_201_252_340_507_4],
            [-2.259_280_179_673_34e-9, 1.414_213_561_574_319],
            [-2.266_486_544_768_896_2e-100, 1.414_213_562_373_095_1],
            [1.093_570_274_099_997_3e-305, 1.414_213_562_373_095_1],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
