// ofp-patch: 1
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: 12083ce9db491cb8

//! Accurate values for `applied::finance::mortgage`.

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses up to 5.8e14 ulps, and this at most 3.1 ulps. Sampled at
/// 1087 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    // Taylor series about `rate = 0.0`.
    let t = rate * periods;
    if t != 0.0 && t.abs() < 3e-5 && principal.abs() < 1e305 {
        let u = principal * (periods / 12.0 - 1.0 / (12.0 * periods));
        let v = 0.5 * principal * (1.0 + 1.0 / periods) + rate * u;
        return Some(principal / periods + rate * v);
    }
    // An identity that does not cancel.
    let u = principal * rate;
    if u.is_normal() {
        let v = periods * rate.ln_1p();
        if (f64::MIN_POSITIVE..7.0).contains(&v.abs()) {
            return Some(-u / (-v).exp_m1());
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
            [2.2304423334378765, 1.0258262211885989e-5, 1.0, 2.2304652139001813],
            [6.805559357703393, 6.679904003391924e-7, 16.0, 0.4253498749486651],
            [3.5451832218756847, 1.5048623667526304e-10, 3.0, 1.1817277409808957],
            [378.7619189116423, 3.7415128739631865e-13, 1.0, 378.761918911784],
            [8.13e6, 1.26704316646414e-14, 83.0, 97951.8072289678],
            [6.697175086213903, 0.0036557072779240234, 1.0, 6.721657997918107],
            [19.246040279562557, 0.008828, 15.0, 1.3755426688156336],
            [4.99212294230734, 0.0005431400175844533, 262.0, 0.020446923214827967],
            [2905715.780933946, 0.0017562063521369205, 9.0, 325698.9619342165],
            [4959154.378378103, 6.745549524257341e-8, 452.0, 10971.74811514134],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
