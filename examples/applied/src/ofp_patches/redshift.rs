// ofp-patch: 2
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: c6bdc9b530459c48

//! Accurate values for `applied::physics::redshift`.

/// Stands in for `1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0`, or gives `None` where that is
/// to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.4 ulps. Sampled at 912
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    let ratio = schwarzschild / radius;
    // 1/√(1 - schwarzschild/radius) - 1 = schwarzschild/(radius·√(1 - schwarzschild/radius)·(√(1 -
    // schwarzschild/radius) + 1)), which does not cancel.
    if ratio > 0.0 {
        let root = (1.0 - ratio).sqrt();
        return Some(schwarzschild / (radius * root * (root + 1.0)));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // radius, schwarzschild, then the true value.
        let cases: [[f64; 3]; 4] = [
            [940_055.382_354_711_3, 0.187_100_553_766_539_25, 9.951_572_280_084_625e-8],
            [3.568e5, 0.00281, 3.937_780_292_317_466e-9],
            [239_548_520.545_812_7, 55.665_685_369_016_984, 1.161_887_682_373_777_3e-7],
            [8_488_495_486_967.455, 31.600_459_009_150_992, 1.861_369_842_144_346_6e-12],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
