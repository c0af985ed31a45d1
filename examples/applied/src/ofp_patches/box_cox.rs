// ofp-patch: 2
// function: applied::statistics::box_cox ffbc66b67872052d
// splice: value site=6 inputs=10,9
// checksum: 435621f010fb5dc1

//! Accurate values for `applied::statistics::box_cox`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 9] = [
    1.0,
    0.5,                         // 1/2
    0.166_666_666_666_666_66,    // 1/6
    0.041_666_666_666_666_664,   // 1/24
    0.008_333_333_333_333_333,   // 1/120
    0.001_388_888_888_888_889,   // 1/720
    0.000_198_412_698_412_698_4, // 1/5040
    2.480_158_730_158_73e-5,     // 1/40320
    2.755_731_922_398_589_3e-6,  // 1/362880
];

/// Stands in for `(x.powf(lambda) - 1.0) / lambda`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.7 ulps. Sampled at 1044
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(lambda: f64, x: f64) -> Option<f64> {
    let ln_x = x.ln();
    let lambda_times_ln_x = lambda * ln_x;
    // (x^lambda - 1)/lambda = ln x·(1 + (lambda·ln x)/2 + (lambda·ln x)²/6 + …), the Taylor series
    // about lambda = 0.
    if lambda_times_ln_x.abs() <= 0.074 {
        let series = SERIES.iter().rfold(0.0, |tail, term| term + lambda_times_ln_x * tail);
        return Some(ln_x * series);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // lambda, x, then the true value.
        let cases: [[f64; 3]; 4] = [
            [0.899_999_999_999_997_5, 1.000_000_000_000_000_2, f64::EPSILON],
            [0.398_214_075_655_359_55, 1.000_000_000_000_000_2, 2.220_446_049_250_312_8e-16],
            [0.058_393_448_416_653_81, 1.000_000_000_000_000_7, 6.661_338_147_750_937e-16],
            [1.81e-8, 6.07, 1.803_358_634_502_932_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
