// ofp-patch: 1
// function: applied::finance::growing_annuity d47e7da8b36375d1
// splice: value site=0 inputs=7,10,11
// checksum: ecee26fd3f1a9c2f

//! Accurate values for `applied::finance::growing_annuity`.

use ofp_runtime::numbers::Twofold;

/// Stands in for `(1.0 - ((1.0 + growth) / (1.0 + rate)).powi(periods)) / (rate - growth)`, or
/// gives `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 3.6 ulps. Sampled at 960
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(growth: f64, rate: f64, periods: f64) -> Option<f64> {
    // The same formula, with its rounding errors carried along.
    let t = ((1.0 + growth) / (1.0 + rate)).powi(periods as i32);
    if rate.abs() < 1e40 && (3.0..1e6).contains(&periods.abs()) && (7.0..1e307).contains(&t.abs()) {
        let u = Twofold::new(1.0) + Twofold::new(growth);
        let v = u / (Twofold::new(1.0) + Twofold::new(rate));
        let w = v.get().powf(periods);
        let t1 = 1.0 - (w + w * (periods / v.get()) * v.remainder());
        return Some(t1 / (rate - growth));
    }
    // Taylor series about `rate = growth`.
    let u = rate - growth;
    if u.abs() < 1e-9 && growth > -1.0 && growth < 1e205 && periods.abs() < 150.0 {
        let v = 1.0 + growth;
        let w = u * (0.5 * periods * (-1.0 - periods) / (v * v));
        return Some(periods / v + w);
    }
    // An identity that does not cancel.
    let v = (growth - rate) / (1.0 + rate);
    if periods != 0.0 && v != 0.0 && v.abs() < 0.4 {
        return Some(-(periods * v.ln_1p()).exp_m1() / u);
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
            [0.19321426957637947, 0.04739600592768914, 16.0, 48.33825917825956],
            [0.17282475826729723, 0.058651538983683735, 19.0, 52.55507566483248],
            [0.15465914941769632, 0.022422060810231098, 16.0, 45.38272760918291],
            [0.15247962836948242, 0.002859836096262298, 14.0, 40.14521263096981],
            [0.10377114003067915, -5e-324, 22.0, 74.94233634942363],
            [-0.0894941053212832, -0.0894941053212832, 1.0, 1.0982905282045015],
            [0.09135633479784752, 0.0913563347978474, 5.0, 4.581455057871776],
            [0.054679818204396685, 0.054679818204396664, 14.0, 13.274170756234955],
            [0.025921365627318227, 0.025921365627318227, 11.0, 10.722069320852725],
            [8.999669844920792e-260, 3.165978597519445e-289, 18.0, 18.0],
            [0.1143751433387259, 0.08706827042722892, 2.0, 1.8629186368878903],
            [0.1939, 0.007432649714193797, 1.0, 0.9926221869855991],
            [0.030719740469990257, 0.030719739469990254, 4.0, 3.8807833522990722],
            [0.051221929217050294, 0.0012695425505185223, 3.0, 3.1481593462860715],
            [-5.783553624273317e307, -5.783553624504814e307, 402631267.0, -6.905861616314864e-300],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
