// ofp-patch: 1
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: 09a6afecf484dea7

//! Accurate values for `applied::finance::mortgage`.

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses up to 5.6e14 ulps, and this at most 2.9 ulps. Sampled at
/// 965 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    // Taylor series about `rate = 0.0`.
    let t = rate * periods;
    if t != 0.0 && t.abs() < 3e-8 {
        let u = rate * (0.5 * principal * (1.0 + 1.0 / periods));
        return Some(principal / periods + u);
    }
    // Taylor series about `rate = 0.0`.
    if periods != 0.0 && periods.abs() < 1.5 && rate > -0.7 {
        let u = rate * (0.5 * principal * (1.0 + 1.0 / periods));
        return Some(principal / periods + u);
    }
    // Taylor series about `rate = 0.0`.
    if (principal * rate).abs() < f64::MIN_POSITIVE && periods > 0.0 && t.abs() < 0.005 {
        let u = 1.0 / periods;
        let v = 0.027777777777777776 - periods * periods / 720.0;
        let w = principal * (periods * v - 0.02638888888888889 / periods);
        let t1 = principal * (periods / 12.0 - 1.0 / (12.0 * periods));
        let t2 = t1 + rate * (principal * (u - periods) / 24.0 + rate * w);
        let t3 = rate * (0.5 * principal * (1.0 + u) + rate * t2);
        return Some(principal / periods + t3);
    }
    // Taylor series about `rate = 0.0`.
    if t != 0.0 && t.abs() < 3e-5 && principal.abs() < 1e190 {
        let u = principal * (periods / 12.0 - 1.0 / (12.0 * periods));
        let v = 0.5 * principal * (1.0 + 1.0 / periods) + rate * u;
        return Some(principal / periods + rate * v);
    }
    // An identity that does not cancel.
    if periods != 0.0 && rate > -0.03 && rate < 0.07 && principal.abs() >= 1e-305 {
        let u = -principal * rate / (-periods * rate.ln_1p()).exp_m1();
        return Some(u);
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
            [1.5076472352756574, 2.9939620909638196e-9, 4.0, 0.3769118116400635],
            [72.94842393540283, 8.487192896223992e-11, -1.0, -72.94842393540283],
            [1.755207043339916, 4.277820665633077e-15, 117.0, 0.01500176960119965],
            [2405134.2520765304, -3.90482822617006e-110, 69.0, 34857.01814603667],
            [4.4334382602985316e-300, -1.9650499928091172e-261, 525.0, 8.444644305330537e-303],
            [-6.7991406300411095, 0.08040115953833925, -1.0, 6.7991406300411095],
            [3.082104643626089, 0.004653466072531318, 1.0, 3.096447113017194],
            [70.95849732032285, 0.0027706385323968724, 1.0, 71.15509766719951],
            [5.483353430476405, 4.225090843960261e-7, -1.0, -5.483353430476405],
            [2771.8391237659116, 0.0, 1.0, 2771.8391237659116],
            [6.032274432698144e-301, 3.6825764925637485e-8, 13.0, 4.6402122982308463e-302],
            [4.734690606401692e-301, 3.665100600084717e-8, 13.0, 3.6420706316307677e-302],
            [-0.9999617830132503, 0.0, 2.0, -0.49998089150662517],
            [6.105053864087374, -0.0, 412.0, 0.014818091903124693],
            [2138248.0386702865, -0.0, 305.0, 7010.649307115694],
            [1.2148710590114196, 4.9999999999999996e-6, 6.0, 0.20248205322392274],
            [4.222252298884744, 6.347301210253427e-7, 2.0, 2.111128159435619],
            [8.938108157129491, 1.3909544523295757e-8, 20.0, 0.4469054731271095],
            [0.1719231705493337, 2.1525751618765756e-10, 140.0, 0.001228022665417003],
            [4.3660645671376095e-302, 5.096291693106955e-7, 54.0, 8.085418068415143e-304],
            [7.151155253678726, 0.0685982970747626, 2.0, 3.9475623614591164],
            [3.9356870885607136, 0.004112572075914268, 7.0, 0.5715279981603761],
            [0.09018146454554689, 0.0020647321335704417, 63.0, 0.001528045113297149],
            [1237.0421894449703, 0.00238944944856827, 538.0, 4.087916669674505],
            [1.6287157424556495e308, 6.433628003098586e-17, -2147483647.0, -7.584298172506947e298],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
