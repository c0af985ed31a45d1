// ofp-patch: 2
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: b33b8aa008455f89

//! Accurate values for `applied::finance::growth_rate`.

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 3.1 ulps. Sampled at 1059
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    let end_over_start = end / start;
    let inverse = 1.0 / years;
    let result = end_over_start.powf(inverse) - 1.0;
    let logarithm = end_over_start.ln();
    // (end/start)^(1/years) - 1 = exp_m1(ln(end/start)/years), which rounds less.
    if logarithm.abs() >= 0.25 && result.abs() < 0.25 {
        return Some((logarithm / years).exp_m1());
    }
    let ratio = (start - end) / end;
    let ratio_2 = ratio.ln_1p() / years;
    // (end/start)^(1/years) - 1 = exp_m1(-ln_1p((start - end)/end)/years), which does not cancel.
    if ratio.abs() <= 0.875
        && ratio_2.abs() <= 4.0
        && (result.abs() < 0.25 || inverse.abs() > 4.0)
    {
        let growth = (-ratio_2).exp_m1();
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
            [373.461_508_592_858_5, 279.232_258_354_257_06, 635.747_547_470_546_5, 0.000_457_473_326_697_882_14],
            [377.697_100_866_136_05, 294.150_797_918_346_14, 675.643_388_461_510_2, 0.000_370_086_146_309_784_54],
            [20.0, 30.0, 9e8, -4.505_167_866_853_666e-10],
            [3.428_888_891_407_751, 3.428_888_891_407_747_3, 11.954_079_613_855_571, 8.667_436_161_610_433e-17],
            [3.938_295_065_979_955_4, 3.938_295_065_979_942, 30.193_950_527_882_26, 1.120_374_679_974_048e-16],
            [10.821_848_330_284_999, 10.821_847_310_219_338, 88.227_288_267_170_68, 1.068_375_141_204_55e-9],
            [175.385_972_640_523_2, 175.385_972_640_523_14, 47.434_357_446_324_555, 6.832_699_378_454_017e-18],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 8.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
