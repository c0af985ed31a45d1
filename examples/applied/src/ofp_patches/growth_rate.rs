// ofp-patch: 2
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: 6b86b6455f4e6607

//! Accurate values for `applied::finance::growth_rate`.

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.7 ulps. Sampled at 1048
/// inputs that it was not derived from.
#[allow(clippy::manual_range_contains)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    let end_over_start = end / start;
    let result = end_over_start.powf(1.0 / years) - 1.0;
    let logarithm = end_over_start.ln();
    // (end/start)^(1/years) - 1 = exp_m1(ln(end/start)/years), which rounds less.
    if logarithm.abs() >= 0.25 && result.abs() < 0.25 {
        return Some((logarithm / years).exp_m1());
    }
    let ratio = (start - end) / end;
    // (end/start)^(1/years) - 1 = exp_m1(-ln_1p((start - end)/end)/years), which does not cancel.
    if ratio.abs() <= 0.875 && result.abs() < 0.25 {
        let growth = (-ratio.ln_1p() / years).exp_m1();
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
            [4.512_554_886_200_404, 3.253, 810.591_029_407_454_9, 0.000_403_843_503_132_224_9],
            [20.0, 30.0, 9e8, -4.505_167_866_853_666e-10],
            [1120.0, 400.0, 3e6, 3.432_065_312_890_675e-7],
            [3.428_888_891_407_751, 3.428_888_891_407_747_3, 11.954_079_490_585_03, 8.667_436_250_989_088e-17],
            [3.428_888_891_407_751, 3.428_888_891_407_747_3, 13.390_080_343_371_645, 7.737_908_904_720_759e-17],
            [32.381_175_343_124_57, 32.381_248_567_056_07, 7.967_351_596_396_35, -2.838_218_975_099_965e-7],
            [175.385_972_640_522_88, 175.385_972_640_523_14, 75.164_977_817_099_46, -1.940_360_009_727_979_7e-17],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
