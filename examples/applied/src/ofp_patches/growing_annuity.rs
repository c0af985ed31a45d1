// ofp-patch: 1
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: 2e145e9a5ea66abe

//! Accurate values for `applied::finance::growing_annuity`.

use ofp_runtime::numbers::Twofold;

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 4.4 ulps. Sampled at 977
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    // The same formula, with its rounding errors carried along.
    if (3.0..1e8).contains(&periods.abs()) {
        let t = Twofold::new(1.0) + Twofold::new(growth);
        let u = t / (Twofold::new(1.0) + Twofold::new(rate));
        let v = u.get().powf(periods);
        let w = 1.0 - (v + v * (periods / u.get()) * u.remainder());
        if (7.0..f64::INFINITY).contains(&w.abs()) {
            return Some(w / (rate - growth));
        }
    }
    // Taylor series about `rate = growth`.
    let t = rate - growth;
    if t.abs() < 1e-9 && periods > -1.5 && periods < 1e7 && growth.abs() < 1e250 {
        let u = 1.0 + growth;
        let v = t * (0.5 * periods * (-1.0 - periods) / (u * u));
        return Some(periods / u + v);
    }
    // An identity that does not cancel.
    let u = (growth - rate) / (1.0 + rate);
    if periods != 0.0 && periods.abs() < 1e10 && u != 0.0 && u.abs() < 0.4 {
        return Some(-(periods * u.ln_1p()).exp_m1() / t);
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
            [0.1899474387154886, 0.04322016101620604, 16.0, 49.149833671723336],
            [0.1939, 0.07142646330436642, 29.0, 180.25178546814715],
            [0.11902080720198116, 0.022288103798640196, 23.0, 72.36467738594496],
            [0.10780492521238022, 0.007890701395474233, 22.0, 70.06134530389505],
            [0.10797991716347584, 0.0011381125209460662, 23.0, 87.05220067176167],
            [0.08559570269782321, 0.08559570269782313, 4.0, 3.684612964162963],
            [0.07173228016851524, 0.07173228016851524, 4.0, 3.7322753769915886],
            [0.029611223677594233, 0.029611223677594282, 5.0, 4.856201918760034],
            [0.018508998117053678, 0.018508998117053685, 6.0, 5.890964155537525],
            [0.0014240168526353622, 0.0014240168526353622, 28.0, 27.960184226458733],
            [0.18179059204897136, 0.09483663882358187, 1.0, 0.9133782744743679],
            [0.07161997068321534, 0.09483999999982043, 7.0, 6.0009067915430165],
            [0.03593030848665441, 0.035826546119820404, 6.0, 5.79392643067297],
            [0.12021414497714712, 0.00665663237885939, 19.0, 58.2994171804279],
            [0.00142401424, 0.0014240000000000001, 15.0, 14.978671864339136],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
