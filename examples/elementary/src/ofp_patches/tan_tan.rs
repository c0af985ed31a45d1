// ofp-patch: 1
// function: elementary::functions::tan_tan 3a5b7484fe4fe705
// splice: value site=0 inputs=3
// checksum: f53e1eb614f7eb11

//! Accurate values for `elementary::functions::tan_tan`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 40] = [
    1.0000000000003333e-6,
    1.0000000000006666e-12,
    1.0000000000013332e-6,
    1.3333333333352222e-12,
    6.666666666685555e-7,
    1.1333333333360888e-12,
    3.777777777796148e-7,
    7.873015873045121e-13,
    1.9682539682685924e-7,
    4.874779541471891e-13,
    9.74955908299515e-8,
    2.801859868546407e-13,
    4.669766447610466e-8,
    1.5286261064179266e-13,
    2.183751580617099e-8,
    8.024373196952655e-14,
    1.0030466496306678e-8,
    4.089107853622751e-14,
    4.5434531707563945e-9,
    2.0352229709899654e-14,
    2.0352229710247462e-9,
    9.937415942680532e-15,
    9.034014493529006e-10,
    4.775671520911916e-15,
    3.979726267520953e-10,
    2.2645429147571596e-15,
    1.74195608832251e-10,
    1.0615970874573905e-15,
    7.582836339219535e-11,
    4.927729769024412e-16,
    3.285153179466773e-11,
    2.2677130494197104e-16,
    1.4173206559442822e-11,
    1.0356938283791053e-16,
    6.092316637798221e-12,
    4.698388206538211e-17,
    2.6102156704296547e-12,
    2.118620266885541e-17,
    1.1150632984225732e-12,
    9.501868435474627e-18,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 9] = [
    1.0000000000003333e-6,
    1.0000000000006666e-12,
    1.0000000000013332e-6,
    1.3333333333352222e-12,
    6.666666666685555e-7,
    1.1333333333360888e-12,
    3.777777777796148e-7,
    7.873015873045121e-13,
    1.9682539682685924e-7,
];

/// Stands in for `(x + 1e-6).tan() - x.tan()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 5.3e5 ulps, and this at most 1.0 ulps. Sampled at
/// 400 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    if x.abs() <= 0.5 {
        // Taylor series about `x = 0.0`.
        if x.abs() <= 0.026 {
            return Some(polynomial(&SERIES_2, x));
        }
        // Taylor series about `x = 0.0`.
        return Some(polynomial(&SERIES_1, x));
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
            [0.026, 1.0006763307911916e-6],
            [-0.025990162230534287, 1.0006757668258363e-6],
            [-0.025017586480368125, 1.0006261158380232e-6],
            [-2.3919395539724928e-5, 1.0000000005485514e-6],
            [-0.5, 1.2984457010658382e-6],
            [-0.46293364298412576, 1.2491080332792135e-6],
            [0.15561229599133464, 1.0246116968832626e-6],
            [-0.029171009356730882, 1.0008514015574013e-6],
            [0.026000000000000002, 1.0006763307911916e-6],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
