// ofp-patch: 2
// function: special::functions::w_var 44ec857ee961bee7
// splice: value site=2 inputs=1 through=0
// call: 0 lambert_w0(x)
// checksum: 3441179944ac68e8

//! Accurate values for `special::functions::w_var`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values.

use core::f64::consts;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 7] = [
    0.5,                           // 1/2
    -0.045_984_930_146_430_29,
    0.010_573_069_002_860_367,
    -0.002_787_557_213_304_882_4,
    0.000_779_547_455_957_680_4,
    -0.000_225_283_652_716_004_57,
    6.648_274_029_067_788e-5,
];

/// Stands in for `(w - 1.0) / (w * w - 1.0)`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 258
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    let offset = x - consts::E - 1.445_646_891_729_250_2e-16;
    // (lambert_w0(x) - 1)/(lambert_w0(x)² - 1) = 1/2 - 0.04598… (x - e - 1.44565…e-16) + 0.01057…
    // (x - e - 1.44565…e-16)² + …, the Taylor series about x = e.
    if x >= 2.7083 && x <= 2.7283 && offset.abs() <= 0.017 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + offset * tail));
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
            [2.717_942_706_865_617, 0.500_015_595_698_833_1],
            [2.718_281_818_116_827, 0.500_000_000_475_586_2],
            [2.718_281_828_459_045, 0.5],
            [2.718_281_828_669_225_4, 0.499_999_999_990_334_9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
