// ofp-patch: 1
// function: applied::finance::mortgage fd6b6d6c8da34cb5
// splice: value site=0 inputs=2,3,11
// checksum: 8935145d7beb9cdf

//! Accurate values for `applied::finance::mortgage`.

/// Stands in for `principal * rate / (1.0 - (1.0 + rate).powf(-f64::from(periods)))`, or gives
/// `None` where that is to run as written.
///
/// Inside its regions the original loses every digit, and this at most 2.1 ulps. Sampled at 1147
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(principal: f64, rate: f64, periods: f64) -> Option<f64> {
    if (1e-150..=1e160).contains(&principal.abs()) {
        // Taylor series about `rate = 0.0`.
        let t = rate * periods;
        if t != 0.0 && t.abs() < 3e-8 {
            let u = rate * (0.5 * principal * (1.0 + 1.0 / periods));
            return Some(principal / periods + u);
        }
        // Taylor series about `rate = 0.0`.
        if periods != 0.0 && t.abs() < 3e-5 {
            let u = principal * (periods / 12.0 - 1.0 / (12.0 * periods));
            let v = 0.5 * principal * (1.0 + 1.0 / periods) + rate * u;
            return Some(principal / periods + rate * v);
        }
        // An identity that does not cancel.
        if periods != 0.0 && (1e-13..0.15).contains(&rate.abs()) {
            let u = periods * rate.ln_1p();
            if u > -7.0 {
                return Some(-principal * rate / (-u).exp_m1());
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
            [22.392572563743357, 1.3189017267464229e-8, 2.0, 11.196286503373699],
            [117.7387780335689, 8.575174906775291e-9, 3.0, 39.24626001761005],
            [252.11118626502483, 3.769733699356833e-10, 25.0, 10.08444750002138],
            [7.38323347657044, 1.652e-15, 1.0, 7.383233476570452],
            [6383733.993582862, 1.7126975548507545e-15, 317.0, 20137.962124872556],
            [1.1626150116402592, 8.610324383300529e-6, 1.0, 1.1626250221326422],
            [3.097487961518892, 6.512993505166742e-7, 1.0, 3.0974899789107897],
            [52.3651878864296, 8.085879945739484e-7, 19.0, 2.756084805583121],
            [58.60475115331644, 4.649906703468861e-8, 330.0, 0.17759152167554887],
            [7254674.530642972, -0.0, 7.0, 1036382.0758061389],
            [7.174978622243344, 0.008631991915777279, 1.0, 7.236912979706424],
            [8.697877343048177, 0.007170305248991281, 16.0, 0.5773411737218759],
            [285.20217983384254, 0.003225769666147254, 8.0, 36.16971492804804],
            [65.00905875393018, 8.110607327186329e-7, 37.0, 1.7570286637407295],
            [4729597.138849928, 1.5466096392972148e-7, 194.0, 24379.734324226065],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
