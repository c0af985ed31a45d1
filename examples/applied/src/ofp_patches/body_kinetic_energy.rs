// ofp-patch: 2
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,8,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: c6df5d504ce6f9c5

//! Accurate values for `applied::physics::Body::kinetic_energy`.

/// Stands in for `rest / (1.0 - self.speed * self.speed / (C * C)).sqrt() - rest`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.1 ulps. Sampled at 1000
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
            [2.202_174_028_282_888_3, 1.979_215_312_398_965e17, 2.556_118_571_355_019, 7.194_218_636_023_123],
            [6.782_059_832_762_31, 6.095_411_397_198_081e17, 4.779_932_029_926_448, 77.477_404_486_544_42],
            [0.681_922_392_227_606_8, 6.128_812_815_111_61e16, 4.506_600_056_898_732e-5, 6.924_732_343_481_803e-10],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
