// ofp-patch: 2
// function: applied::statistics::box_cox ffbc66b67872052d
// splice: value site=6 inputs=10,9
// checksum: b757c37f3a4863d8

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
/// Where it answers, the original loses every digit, and this at most 1.4 ulps. Sampled at 1050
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
            [0.999_740_734_553_941, 0.999_815_254_013_411_5, -0.000_184_745_991_013_241_1],
            [0.331_861_036_725_166_5, 1.000_000_000_000_000_2, 2.220_446_049_250_312_8e-16],
            [0.052_186_630_735_365_454, 1.000_000_000_000_000_7, 6.661_338_147_750_937e-16],
            [6.712_702_308_142_72e-7, 0.4217, -0.863_460_867_991_841_9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
