// ofp-patch: 1
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: 02eb59231084f8c4

//! Accurate values for `applied::finance::growing_annuity`.

use ofp_runtime::numbers::Twofold;

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 5.4 ulps. Sampled at 1222
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    if growth.abs() >= 1e-20 && (1e-50..=1e150).contains(&rate.abs()) {
        // The same formula, with its rounding errors carried along.
        if (0.1..1e9).contains(&growth.abs())
            && (15.0..500.0).contains(&periods)
            && rate > -0.6
            && rate < 0.07
            && growth > -3e5
        {
            let t = Twofold::new(1.0) + Twofold::new(growth);
            let u = t / (Twofold::new(1.0) + Twofold::new(rate));
            let v = u.get().powf(periods);
            let w = 1.0 - (v + v * (periods / u.get()) * u.remainder());
            if w.abs() >= 0.12 {
                return Some(w / (rate - growth));
            }
        }
        // Taylor series about `rate = growth`.
        let t = rate - growth;
        if t.abs() < 1e-9 && periods > -1e7 && periods < 3e8 {
            let u = 1.0 + growth;
            let v = t * (0.5 * periods * (-1.0 - periods) / (u * u));
            let w = periods / u + v;
            if !w.is_nan() {
                return Some(w);
            }
        }
        // An identity that does not cancel.
        if periods != 0.0 && periods.abs() < 500.0 && rate.abs() < 0.1 && growth.abs() < 0.5 {
            let u = periods * ((growth - rate) / (1.0 + rate)).ln_1p();
            if u < 4.0 {
                return Some(-u.exp_m1() / t);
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
            [0.15346113193251162, 0.06999992240673944, 21.0, 46.0305297750251],
            [0.1534913400546307, 0.06950823858032594, 21.0, 46.33566010848403],
            [0.1288188351349912, 0.04162342759962106, 22.0, 55.76776887379739],
            [0.10005144286124174, 0.028874337303836147, 18.0, 32.785649933576586],
            [0.1001459490728832, 0.0032141275202673997, 31.0, 169.69081601290404],
            [0.08559570269782321, 0.08559570269782313, 4.0, 3.684612964162963],
            [0.025594798686142412, 0.025594798686142558, 1.0, 0.9750439464797098],
            [0.027183616100526147, 0.027183616100526043, 5.0, 4.867678885865984],
            [0.018508998117053678, 0.018508998117053685, 10.0, 9.81827359256254],
            [0.0014240168526353622, 0.0014240168526353622, 28.0, 27.960184226458733],
            [0.09833386556649165, 0.09484, 1.0, 0.9133754703883673],
            [0.1, 0.04768699706057652, 4.0, 4.113526925578309],
            [0.09931663089185576, 0.05538290283237079, 21.0, 30.839033432056386],
            [0.09921193148146774, 0.004621890668233288, 19.0, 47.860193243153034],
            [0.0015289720160133393, 0.001496982524149504, 16.0, 15.979911923611802],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
