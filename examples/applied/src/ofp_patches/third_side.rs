// ofp-patch: 2
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: clamped site=0 inputs=1
// splice: value site=0 inputs=4,7,16
// checksum: 4c43f4d067c372cb

//! Accurate values for `applied::geometry::third_side`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

use ofp_runtime::numbers::Precise;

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
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1060
/// inputs that it was not derived from.
#[allow(clippy::similar_names)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    let size = (a * a + b * b - 2.0 * a * b * angle.cos()).abs();
    // a² + b² - 2 a·b·cos(angle) = 4 a²·sin²(angle/2) + (b - a)·(4 a·sin²(angle/2) + b - a), which
    // does not cancel. It is computed with twice the digits.
    if size < 0.25 * (a * a) || size < 0.25 * (b * b) {
        let [a, b, angle] = [a, b, angle].map(Precise::new);
        let sine = (angle * 0.5).sin();
        let sine_squared = sine * sine;
        let b_minus_a = b - a;
        let product = b_minus_a * (a * 4.0 * sine_squared + b_minus_a);
        return (a * a * 4.0 * sine_squared + product).sqrt().rounded();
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
        let cases: [[f64; 4]; 4] = [
            [0.445_724_900_592_756_2, 0.445_724_900_592_863_74, 9.592_039_017_521_11e-5, 4.275_410_635_927_915_6e-5],
            [0.4309, 0.430_899_999_998_232_86, 2.811_290_229_241_385_7e-9, 1.211_386_248_711_060_4e-9],
            [89.297_787_799_486_14, 89.297_788_883_531_75, 2.639_113_951_525_525e-9, 1.109_366_409_928_641_5e-6],
            [17.471_887_51, 17.471_887_52, 0.0, 1.000_000_082_740_371e-8],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
