// ofp-patch: 2
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3,11,16
// checksum: 78be7281b2e06ec7

//! Accurate values for `applied::physics::dipole`.

/// Stands in for `1.0 / (near * near) - 1.0 / (far * far)`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 2.4 ulps. Sampled at 813
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(distance: f64, offset: f64, near: f64, far: f64) -> Option<f64> {
    let near_squared = near * near;
    let inverse = 1.0 / near_squared;
    let far_squared = far * far;
    let inverse_2 = 1.0 / far_squared;
    let product = near_squared * far_squared;
    // 1/(distance - offset)² - 1/(distance + offset)² = 4 distance·offset/((distance -
    // offset)²·(distance + offset)²), which does not cancel.
    if product.is_normal() && (inverse - inverse_2).abs() < 0.25 * (inverse + inverse_2).abs() {
        return Some(4.0 * distance * offset / product);
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // distance, offset, near, far, then the true value.
        let cases: [[f64; 5]; 4] = [
            [314.846_415_975_634_9, 0.149_838_009_748_489_24, 314.696_577_965_886_43, 314.996_253_985_383_36, 1.920_374_462_971_714_4e-8],
            [7.749_294_201_271_709, 6.634e-5, 7.749_227_861_271_709, 7.749_360_541_271_709_5, 5.702_286_202_227_134e-7],
            [3_314_556.586_886_411, 0.000_492_873_759_880_029, 3_314_556.586_393_537_5, 3_314_556.587_379_284_7, 5.414_014_010_347_131e-23],
            [1_783_967_792.492_219_7, 3.341_374_473_984_106_5e-6, 1_783_967_792.492_216_3, 1_783_967_792.492_223, 2.354_095_697_692_990_6e-33],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2], case[3]), case[4]);
            let is_close = |got: f64| (got - truth).abs() <= 6.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
