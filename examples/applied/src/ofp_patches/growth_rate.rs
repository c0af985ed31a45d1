// ofp-patch: 2
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: 4d868fc082845e87

//! Accurate values for `applied::finance::growth_rate`.

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.1 ulps. Sampled at 1084
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    let end_over_start = end / start;
    let result = end_over_start.powf(1.0 / years) - 1.0;
    let logarithm = end_over_start.ln();
    // (end/start)^(1/years) - 1 = exp_m1(ln(end/start)/years), which rounds less.
    if logarithm.abs() >= 0.5 && end_over_start.is_normal() && result.abs() < 0.5 {
        return Some((logarithm / years).exp_m1());
    }
    let ratio = (end - start) / start;
    // (end/start)^(1/years) - 1 = exp_m1(ln_1p((end - start)/start)/years), which does not cancel.
    if ratio.abs() <= 0.96875 && result.abs() < 0.25 {
        let growth = (ratio.ln_1p() / years).exp_m1();
        if (result - growth).abs() > 2.0 * f64::EPSILON * growth.abs() {
            return Some(growth);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // end, start, years, then the true value.
        let cases: [[f64; 4]; 7] = [
            [1119.0, 10550.0, 1.9647e6, -1.142_000_890_438_137_4e-6],
            [423_700.079_140_774_44, 255_948.126_531_130_7, 574.398_161_123_645, 0.000_877_914_153_899_361_3],
            [3.63, 1.5e5, 1.449e8, -7.335_512_446_480_35e-8],
            [7.125_970_360_871_99, 7.125_969_621_778_783, 2.510_015_420_501_869, 4.132_176_285_566_094_5e-8],
            [5.844_492_869_357_406, 5.844_492_869_357_405, 38.197_333_479_939_644, 3.978_508_932_018_825_6e-18],
            [6.371_077_431_698_579, 6.371_057_836_863_831, 939.701_937_499_967_4, 3.272_949_226_576_077_4e-9],
            [51.864_857_670_973_85, 51.864_857_670_971_844, 665.891_603_401_163_1, 5.801_797_719_832_434e-17],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
