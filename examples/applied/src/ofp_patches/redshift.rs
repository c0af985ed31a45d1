// ofp-patch: 2
// function: applied::physics::redshift f08fac1887ba58d5
// splice: value site=7 inputs=15,14
// checksum: 1a441c31e1169a36

//! Accurate values for `applied::physics::redshift`.

/// Stands in for `1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0`, or gives `None` where that is
/// to run as written.
///
/// Where it answers, the original loses every digit, and this at most 2.5 ulps. Sampled at 791
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(radius: f64, schwarzschild: f64) -> Option<f64> {
    let root = (1.0 - schwarzschild / radius).sqrt();
    let product = radius * root * (root + 1.0);
    // 1/√(1 - schwarzschild/radius) - 1 = schwarzschild/(radius·√(1 - schwarzschild/radius)·(√(1 -
    // schwarzschild/radius) + 1)), which does not cancel.
    if product.is_normal() && (1.0 / root - 1.0).abs() < 0.25 {
        return Some(schwarzschild / product);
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
            [356_800.917_514_854_17, 1.0, 1.401_344_633_559_987_5e-6],
            [688_899.999_999_997_6, 45.58, 3.308_336_617_957_438e-5],
            [6_310_396_614.132_009, 0.421_817_002_773_881_3, 3.342_238_440_689_905_4e-11],
            [223_856_509_998.142_88, 1_249.238_442_981_757_8, 2.790_266_068_698_835e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1]), case[2]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
