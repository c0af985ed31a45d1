// ofp-patch: 2
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: 260960038bacdcfd

//! Accurate values for `applied::finance::growth_rate`.

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 3.0 ulps. Sampled at 1044
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    let end_over_start = end / start;
    let logarithm = end_over_start.ln();
    // (end/start)^(1/years) - 1 = exp_m1(ln_1p((end - start)/start)/years), which does not cancel.
    if logarithm.abs() < 0.25 {
        let growth = (((end - start) / start).ln_1p() / years).exp_m1();
        let result = end_over_start.powf(1.0 / years) - 1.0;
        if (result - growth).abs() > 2.0 * f64::EPSILON * growth.abs() {
            return Some(growth);
        }
    }
    // (end/start)^(1/years) - 1 = exp_m1(ln(end/start)/years), which does not cancel.
    if logarithm.abs() >= 0.25 && (end_over_start.powf(1.0 / years) - 1.0).abs() < 0.25 {
        return Some((logarithm / years).exp_m1());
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
            [11.470_020_764_225_007, 11.470_020_831_092_146, 1.334_171_712_334_431_4, -4.369_550_968_810_018e-9],
            [9.420_053_813_903_875, 9.420_053_901_391_324, 4.084_157_978_381_773, -2.273_996_707_136_914_3e-9],
            [10.821_849_252_530_47, 10.821_847_310_219_338, 88.227_288_267_170_68, 2.034_297_322_746_913_7e-9],
            [32.381_322_354_033_266, 32.381_248_567_056_07, 555.301_411_994_671_9, 4.103_522_858_829_781e-9],
            [16.192_911_686_900_363, 12.604_030_753_745_684, 931.591_645_514_379_4, 0.000_268_991_924_728_856_3],
            [100.0, 160.0, 4e6, -1.175_009_004_082_025_5e-7],
            [3.63, 1.5e5, 1.449e8, -7.335_512_446_480_35e-8],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
