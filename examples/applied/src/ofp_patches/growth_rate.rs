// ofp-patch: 1
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: 159c7d5dbcc3118a

//! Accurate values for `applied::finance::growth_rate`.

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 4.1 ulps. Sampled at
/// 1327 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    if years.abs() <= 1e160 {
        // An identity that does not cancel.
        let t = end / start;
        if (1.2..f64::INFINITY).contains(&t.abs()) && years.abs() >= 700.0 {
            return Some((t.ln() / years).exp_m1());
        }
        // An identity that does not cancel.
        if (2.0..1e20).contains(&t.abs()) && years.abs() >= 6.0 {
            return Some((t.ln() / years).exp_m1());
        }
        // An identity that does not cancel.
        let u = (start - end) / end;
        if u > -0.6 && u.is_finite() && years.abs() >= 0.01 {
            let v = u.ln_1p() / years;
            if v > -4.0 {
                return Some((-v).exp_m1());
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [43.262590797274484, 7.641521944962175, 700.0010906044738, 0.0024797678591611315],
            [43.333087502322904, 7.649091355728266, 700.2960676626725, 0.002479635500313631],
            [553.5063550241092, 105.29615355347812, 795.5162150977051, 0.0020882395891137122],
            [468307.7212688727, 16.263219913167664, 708.0987690211263, 0.01460641245095292],
            [527321.0206248692, 439432.6867322807, 775.3906423659921, 0.00023516714201518484],
            [11.847386660087674, 3.2530000000000254, 103.31567009400533, 0.012589073575670668],
            [17.293921031740137, 8.555836147370977, 164.15974637383917, 0.004296132471862936],
            [511.7542756942045, 241.65989497057453, 28.228119175427388, 0.02693675638875973],
            [6914.048599513316, 3437.9298745578385, 112.16322005558996, 0.006248630426716878],
            [425218.7803998415, 152364.12609894658, 699.9603323138522, 0.0014673451488158911],
            [3.2530000000000037, 3.253000859815546, 2.172853188581091, -1.2164401904285234e-7],
            [8.90251352316567, 8.90251352316566, 16.95854138326993, 7.059603752137096e-17],
            [16.02273801974234, 16.022738019742324, 700.0, 1.583782137976598e-18],
            [21.581098236872847, 3765.9288825713093, 752.9912450125902, -0.006831791526886928],
            [6.049e5, 682951.2077812622, 926.7885277428288, -0.0001309385201031678],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
