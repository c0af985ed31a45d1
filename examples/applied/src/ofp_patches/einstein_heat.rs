// ofp-patch: 1
// function: applied::physics::einstein_heat 87bc393c7dc89468
// splice: value site=3 inputs=1,2
// checksum: 3840095a79200d17

//! Accurate values for `applied::physics::einstein_heat`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 6] = [
    1.0,
    -0.08333333333333333,    // -1/12
    0.004166666666666667,    // 1/240
    -0.00016534391534391533, // -1/6048
    5.787037037037037e-6,    // 1/172800
    -1.8789081289081288e-7,  // -1/5322240
];

/// Stands in for `x * x * x.exp() / (x.exp() - 1.0).powi(2)`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 4.8e11 ulps, and this at most 3.4 ulps. Sampled at
/// 924 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(theta: f64, temperature: f64) -> Option<f64> {
    // Taylor series about `theta / temperature = 0.0`.
    if (theta / temperature).abs() <= 1.5e-8 && temperature.abs() < 3e15 {
        return Some(1.0);
    }
    // Taylor series about `theta / temperature = 0.0`.
    let t = theta / temperature;
    if t.abs() <= 0.19 && temperature.is_finite() && t > -1e-35 {
        return Some(polynomial(&SERIES_1, t * t));
    }
    // An identity that does not cancel.
    if (1e-25..4.0).contains(&t.abs()) {
        return Some(t * t * t.exp() / t.exp_m1().powi(2));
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
            [1.1742631930074137, 78953431.37287474, 1.0],
            [1.2353502794720386, 1069986772.1357826, 1.0],
            [19.78057268062752, 16217701045.709694, 1.0],
            [39.587029439147685, 338261511188.7218, 1.0],
            [1635.470373284056, 517931041260.40094, 1.0],
            [1.146, 462.4, 0.9999994881388065],
            [1.8930070376852086, 640.615456314763, 0.9999992723405131],
            [1.146, 6056823.075950282, 0.999999999999997],
            [138.1269827716405, 30798059.01304412, 0.9999999999983238],
            [1172.3065936882188, 78150893427.2247, 1.0],
            [298.3405497719852, 684.6144211380507, 0.9843238646635125],
            [508.52928169057583, 476.3162698091876, 0.9101919179122451],
            [783.7058531564429, 462.4, 0.7914421858443027],
            [1494.2899067885826, 462.40000000453955, 0.4470643721241316],
            [1175.7635314945824, 6188.22911312938, 0.9969970889394001],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 10.0);
        }
    }
}
