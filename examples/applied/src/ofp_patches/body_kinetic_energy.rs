// ofp-patch: 1
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: a01d549739977385

//! Accurate values for `applied::physics::Body::kinetic_energy`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 3] = [
    0.5,                    // 1/2
    4.172437710201069e-18,
    3.8687192101128756e-35,
];

/// Stands in for `rest / (1.0 - self.speed * self.speed / (C * C)).sqrt() - rest`, or gives `None`
/// where that is to run as written.
///
/// Inside its regions the original loses up to 3.2e16 ulps, and this at most 2.0 ulps. Sampled at
/// 1151 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(mass: f64, speed: f64) -> Option<f64> {
    // Taylor series about `speed = 0.0`.
    if speed.abs() <= 5.2e5 && mass.abs() < 150.0 {
        let t = speed * speed;
        return Some(mass * t * polynomial(&SERIES_1, t));
    }
    // An identity that does not cancel.
    let t = speed * speed;
    let u = mass * t;
    if speed.abs() >= 1e-154 && u.is_finite() {
        let v = (1.0 - 1.1126500560536185e-17 * t).sqrt();
        return Some(u / (v * (v + 1.0)));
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
            [1.6472739255175202, 1.00000155119694, 0.8236395180070145],
            [2.098914559512643, 4.116917637670629, 17.787262805841014],
            [149.99999999999997, 1.0478682533972625, 82.35209073583721],
            [1.3740744831357767, -519466.28801527905, 185394136086.5216],
            [f64::MIN_POSITIVE, 23809.655513267713, 6.30696849588553e-300],
            [150.0, 1.0478682533972625, 82.35209073583722],
            [257.7164248633666, 3.650839682141848, 1717.5034855352665],
            [7.96583600759514, 18699783.50172278, 1396831698661852.8],
            [-1.0109818564419162e171, 42076.293162540984, -8.949284550176004e179],
            [-8.681929269578801e307, -3.243038034063455e-121, -4.565520864557193e66],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
