// ofp-patch: 2
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: clamped site=0 inputs=1
// splice: value site=0 inputs=4,7,16
// checksum: c3461eee1244dbd5

//! Accurate values for `applied::geometry::third_side`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

use ofp_runtime::numbers::Precise;
use ofp_runtime::numbers::Wide;

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 35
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
/// Where it answers, the original loses every digit, and this at most 2.7e4 ulps. Sampled at 1163
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    let sum = a * a + b * b;
    let difference = sum - 2.0 * a * b * angle.cos();
    let sine = (0.5 * angle).sin();
    // a² + b² - 2 a·b·cos(angle) cancels, so the same formula is computed with twice the digits.
    if difference > 0.0 && (difference.abs() < 0.002 * sum.abs() || !sine.is_normal()) {
        let [a, b, angle] = [a, b, angle].map(Precise::new);
        return (a * a + b * b - a * 2.0 * b * angle.cos()).sqrt().rounded();
    }
    // a² + b² - 2 a·b·cos(angle) = 4 a²·sin²(angle/2) + (b - a)·(4 a·sin²(angle/2) + b - a), which
    // does not cancel. It is computed with a wider exponent.
    if !difference.sqrt().is_normal() {
        let sine_squared = Wide::new(sine) * sine;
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
            [-4.440_892_098_500_626e-16, 0.0],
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
            [0.1732, 0.173_201_732, 0.005_725_051_404_643_936_5, 0.000_991_584_019_628_677_6],
            [3.999_999_999_999_998, 4.000_000_004, 0.000_110_34, 0.000_441_360_000_014_909_04],
            [0.4309, 0.430_900_006, 2.563e-9, 6.100_794_378_608_14e-9],
            [0.106_206_800_342_667_81, 0.106_206_800_322_984_73, 3.057_090_153_424_255_7e-65, 1.968_308_849_242_817e-11],
            [1.267_481_777_807_287, 1.267_481_775_642_311, 1.053_671_212_772_350_7e-8, 1.352_943_336_212_237_3e-8],
            [1.305_999_999_999_97, 1.306_000_000_013_01, 1.082_000_000_000_09e-9, 1.413_152_165_351_137_6e-9],
            [41.616_925_421_519_234, 41.616_925_566_955_03, 1.016_213_928_687_557_8e-10, 1.454_972_761_536_726_3e-7],
            [34.477_603_782_976, 34.477_603_779_124_37, 0.0, 3.851_624_796_880_06e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
