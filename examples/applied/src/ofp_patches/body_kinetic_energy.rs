// ofp-patch: 1
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: a6c08c05e3dc30e0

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
/// Inside its regions the original loses up to 3.2e16 ulps, and this at most 1.8 ulps. Sampled at
/// 1209 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(mass: f64, speed: f64) -> Option<f64> {
    if mass.abs() <= 1e170 && speed.abs() >= 1e-80 {
        // Taylor series about `speed = 0.0`.
        if speed.abs() <= 5.2e5 {
            let t = speed * speed;
            return Some(mass * t * polynomial(&SERIES_1, t));
        }
        // An identity that does not cancel.
        let t = speed * speed;
        let u = (1.0 - 1.1126500560536185e-17 * t).sqrt();
        return Some(mass * t / (u * (u + 1.0)));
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
            [1.0387680046117451, 1.298229185829205, 0.8753692879388045],
            [9.497947582648454, 0.9691537540154158, 4.460516369146831],
            [41.642171364267064, 4.988506219141202, 518.1367627037449],
            [653857668.8507019, 3.5733792513975224, 4174567126.6844172],
            [6.153006049931648e-29, 326169.5306017423, 3.272988725108872e-18],
            [1.73625479345588, 1143605.7658249529, 1135379045148.3748],
            [1.418056264328854, 2392584.7228489695, 4058998254656.391],
            [0.0007874057060988974, 585579.0356907196, 135002199.75687903],
            [1.2419423152691386e-11, 17279647.83134949, 1858.767072844453],
            [2.100000000000392e-29, 4859756.682672147, 2.480298511641523e-16],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
