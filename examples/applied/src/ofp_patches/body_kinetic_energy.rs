// ofp-patch: 2
// function: applied::physics::Body::kinetic_energy 0a9e687fa75995e8
// splice: value site=6 inputs=2,14 constants=4:299792458.0,5:299792458.0,19:299792458.0,20:299792458.0
// checksum: e5aaf9a4cfafe4c9

//! Accurate values for `applied::physics::Body::kinetic_energy`.

/// Stands in for `rest / (1.0 - self.speed * self.speed / (C * C)).sqrt() - rest`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.0 ulps. Sampled at 1117
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(mass: f64, speed: f64) -> Option<f64> {
    let speed_squared = speed * speed;
    let scaled = 1.112_650_056_053_618_5e-17 * speed_squared;
    // rest/√(1 - speed²/299792458²) - rest = mass·speed²/(√(1 - 1.11265…e-17·speed²)·(√(1 -
    // 1.11265…e-17·speed²) + 1)), which does not cancel.
    if scaled.is_normal() {
        let root = (1.0 - scaled).sqrt();
        return Some(mass * speed_squared / (root * (root + 1.0)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // mass, speed, then the true value.
        let cases: [[f64; 3]; 4] = [
            [1.0, 1.0, 0.5],
            [3.0, 1.0, 1.5],
            [7.574_417_152_570_54, 5.879_330_757_606_711, 130.910_659_464_302_65],
            [0.082_410_581_719_525_53, 2_495.931_881_044_169_6, 256_695.609_693_471_63],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
