// ofp-patch: 2
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: clamped site=0 inputs=1
// splice: value site=0 inputs=4,7,16
// checksum: 78d69d67cc477a5e

//! Accurate values for `applied::geometry::third_side`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

use ofp_runtime::numbers::Precise;
use ofp_runtime::numbers::Wide;

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 36
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn clamped(difference: f64) -> Option<f64> {
    // Rounding can push `a * a + b * b - 2.0 * a * b * angle.cos()` just below 0, where `sqrt` is
    // NaN.
    if difference < 0.0 {
        return Some(0.0);
    }
    None
}

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 1.9e4 ulps. Sampled at 1148
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    let difference = a * a + b * b - 2.0 * a * b * angle.cos();
    // a² + b² - 2 a·b·cos(angle) cancels, so the same formula is computed with twice the digits.
    if difference > 0.0 {
        let [a, b, angle] = [a, b, angle].map(Precise::new);
        return (a * a + b * b - a * 2.0 * b * angle.cos()).sqrt().rounded();
    }
    // a² + b² - 2 a·b·cos(angle) = 4 a²·sin²(angle/2) + (b - a)·(4 a·sin²(angle/2) + b - a), which
    // does not cancel. It is computed with a wider exponent.
    if !difference.sqrt().is_normal() {
        let sine = Wide::new((0.5 * angle).sin());
        let sine_squared = sine * sine;
        let b_minus_a = Wide::new(b - a);
        let product = b_minus_a * (Wide::new(a) * 4.0 * sine_squared + b_minus_a);
        return Some((Wide::new(a) * a * 4.0 * sine_squared + product).sqrt(f64::sqrt).get());
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn clamped_is_accurate() {
        // difference, then the true value.
        let cases: [[f64; 2]; 3] = [
            [-5.551_115_123_125_783e-17, 0.0],
            [-5.684_341_886_080_802e-14, 0.0],
            [-1.818_989_403_545_856_5e-12, 0.0],
        ];
        for case in cases {
            let (got, truth) = (super::clamped(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 2.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }

    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a, b, angle, then the true value.
        let cases: [[f64; 4]; 8] = [
            [1.757, 1.757_002_285_565_613_6, 1.315e-5, 2.321_733_695_497_250_8e-5],
            [0.426_751_171_874_999_95, 0.426_751_171_875_000_4, 1.124_825_313_882_056_4e-8, 4.800_205_208_538_345e-9],
            [0.430_509_689_670_057_8, 0.430_552_773_171_212_9, 7.415_870_690_124_883e-10, 4.308_350_115_624_423e-5],
            [1.002_529_427_562_662_6, 1.006_105_191_367_405_3, 4.298_649_994_756_117e-308, 0.003_575_763_804_742_671],
            [0.598_656_344_126_621, 0.598_656_344_120_548_2, 1.043_341_057_993_529_8e-8, 6.246_030_386_720_801e-9],
            [0.430_900_027_094_781_53, 0.430_900_034_778_193_33, 2.563_001_638_604_645_4e-9, 7.762_377_897_771_832e-9],
            [89.297_787_799_486_14, 89.297_788_883_408_27, 2.639_113_951_525_525e-9, 1.109_245_750_456_115_4e-6],
            [21.036_996_504_890_8, 21.036_996_513_615_32, 0.0, 8.724_519_773_295_47e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
