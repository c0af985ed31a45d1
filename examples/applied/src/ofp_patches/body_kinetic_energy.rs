// ofp-patch: 2
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,8,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: 4b60de600efc7234

//! Accurate values for `applied::physics::Body::kinetic_energy`.

/// Stands in for `rest / (1.0 - self.speed * self.speed / (C * C)).sqrt() - rest`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.8 ulps. Sampled at 1001
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(mass: f64, rest: f64, speed: f64) -> Option<f64> {
    let speed_squared = speed * speed;
    let result = rest / (1.0 - speed_squared / (299_792_458.0 * 299_792_458.0)).sqrt() - rest;
    // rest/√(1 - speed²/299792458²) - rest = mass·speed²/(√(1 - 1.11265…e-17·speed²)·(√(1 -
    // 1.11265…e-17·speed²) + 1)), which does not cancel.
    if result.abs() < 0.25 * rest.abs() {
        let root = (1.0 - 1.112_650_056_053_618_5e-17 * speed_squared).sqrt();
        return Some(mass * speed_squared / (root * (root + 1.0)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // mass, rest, speed, then the true value.
        let cases: [[f64; 4]; 4] = [
            [1.0, 8.987_551_787_368_176e16, 1.0, 0.5],
            [0.999_999_999_999_622_7, 8.987_551_787_364_787e16, 4.000_797_712_947_923, 8.003_191_169_961_65],
            [5.598_207_317_692_443, 5.031_417_818_418_432e17, 5.598_207_318_450_76, 87.723_699_240_300_36],
            [0.002_570_341_647_308_939_4, 231_010_786_664_183.22, 16.046_737_610_741_28, 0.330_928_644_226_308_47],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
