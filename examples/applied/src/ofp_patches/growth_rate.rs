// ofp-patch: 2
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: f267c8f3b6e1838f

//! Accurate values for `applied::finance::growth_rate`.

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

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 1.9 ulps. Sampled at 1141
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    let end_over_start = end / start;
    let logarithm = end_over_start.ln();
    // (end/start)^(1/years) - 1 = exp_m1(ln_1p((end - start)/start)/years), which rounds less.
    if logarithm.abs() < 0.5 {
        let growth = (((end - start) / start).ln_1p() / years).exp_m1();
        let result = end_over_start.powf(1.0 / years) - 1.0;
        if (result - growth).abs() > 2.0 * f64::EPSILON * growth.abs() {
            return Some(growth);
        }
    }
    let ratio = logarithm / years;
    // (end/start)^(1/years) - 1 = ln(end/start)·(1 + (ln(end/start)/years)/2 +
    // (ln(end/start)/years)²/6 + …)/years, a series without the terms that cancel.
    if ratio.abs() <= 0.074 && logarithm.abs() >= 0.25 {
        let product = logarithm * SERIES.iter().rfold(0.0, |tail, term| term + ratio * tail);
        return Some(product / years);
    }
    // (end/start)^(1/years) - 1 = exp_m1(-ln_1p((start - end)/end)/years), which rounds less.
    if (end_over_start.powf(1.0 / years) - 1.0).abs() < 0.002 {
        return Some((-((start - end) / end).ln_1p() / years).exp_m1());
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // end, start, years, then the true value.
        let cases: [[f64; 4]; 5] = [
            [8.812_183_125_295_068, 8.812_183_217_438_479, 3.486_722_257_824_494, -2.998_909_880_123_43e-9],
            [5.844_492_869_357_406, 5.844_492_516_806_356, 31.992_756_117_289_055, 1.885_486_981_868_601_5e-9],
            [6.371_028_783_874_064, 6.371_077_431_698_526, 939.701_937_499_967_4, -8.125_724_132_386_514e-9],
            [51.864_857_670_973_85, 51.864_857_670_971_844, 655.004_652_446_029_4, 5.898_230_450_487_927e-17],
            [1119.0, 10550.0, 1.9647e6, -1.142_000_890_438_137_4e-6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
