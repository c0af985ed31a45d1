// ofp-patch: 2
// function: special::functions::w_log cc0bdb5c92032200
// splice: value site=2 inputs=1 through=0
// call: 0 lambert_w0(x)
// checksum: ac47a2efa0e3724e

//! Accurate values for `special::functions::w_log`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 8] = [
    0.333_896_371_213_491_03,
    -0.030_939_482_375_871_855,
    0.007_797_508_782_436_577,
    -0.002_253_879_306_174_072_5,
    0.000_690_378_990_004_549_3,
    -0.000_218_351_032_241_256_33,
    7.047_884_900_469_601e-5,
    -2.307_229_352_008_490_4e-5,
];

/// Stands in for `(w - 1.0) / (w * x.ln() - 1.0)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 226
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (lambert_w0(x) - 1)/(lambert_w0(x)·ln x - 1) = 0.33390… - 0.03094… (x - 27/10) + 0.00780… (x
    // - 27/10)² + …, the Taylor series about x = 27/10.
    if x >= 2.7083 && x <= 2.7283 && (x - 2.7).abs() <= 0.031 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + (x - 2.7) * tail));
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
            [2.717_958_268_859_949_7, 0.333_343_253_380_646_13],
            [2.718_281_821_377_677_6, 0.333_333_333_550_424_1],
            [2.718_281_828_459_045, 0.333_333_333_333_333_3],
            [2.718_281_829_312_073_4, 0.333_333_333_307_182_4],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
