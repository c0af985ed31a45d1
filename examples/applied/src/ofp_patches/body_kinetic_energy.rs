// ofp-patch: 1
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: aa4fb491b0cee8d5

//! Accurate values for `applied::physics::Body::kinetic_energy`.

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
            [4.486450132121351, 0.6155365829014379, 0.8499249682267402],
            [19.075633631779375, 0.2996609874136702, 0.8564645456388942],
            [22.1477375217436, 0.00556627985931571, 0.0003431068968396209],
            [1.0625926957678264e-28, 3.55e5, 6.6956692657949626e-18],
            [150.0, 1.0478682533972625, 82.35209073583722],
            [150.43682433542006, 1.7330235089865502, 225.908758860067],
            [151.56230697354695, 0.01104310692173449, 0.009241527618497522],
            [13.128463758482194, 22862318.36641346, 3446067663900309.5],
            [2.1e-29, 3225584.191529318, 1.0925561648671512e-16],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
