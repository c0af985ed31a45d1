// ofp-patch: 2
// function: applied::geometry::third_side eaba88d6c45495f0
// splice: value site=0 inputs=4,7,16
// checksum: ced25611c039ef71

//! Accurate values for `applied::geometry::third_side`.

use ofp_runtime::numbers::Precise;

/// Stands in for `(a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 777
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(a: f64, b: f64, angle: f64) -> Option<f64> {
    let sum = a * a + b * b;
    // a² + b² - 2 a·b·cos(angle) = 4 a²·sin²(angle/2) + (b - a)·(b - a + 4 a·sin²(angle/2)), which
    // does not cancel. It is computed with twice the digits.
    if (sum - 2.0 * a * b * angle.cos()).abs() < 0.002 * sum.abs() {
        let [a, b, angle] = [a, b, angle].map(Precise::new);
        let sine = (angle * 0.5).sin();
        let sine_squared = sine * sine;
        let b_minus_a = b - a;
        let product = b_minus_a * (b_minus_a + a * 4.0 * sine_squared);
        return (a * a * 4.0 * sine_squared + product).sqrt().rounded();
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // a, b, angle, then the true value.
        let cases: [[f64; 4]; 4] = [
            [3.783_068_667_499_190_2, 3.782_696_882_208_093, 0.009_979_947_548_214_7, 0.037_754_645_559_457_164],
            [0.362_258_920_551_093_4, 0.362_258_918_302_142_96, 3.901_566_086_346_402e-5, 1.413_377_132_314_270_6e-5],
            [1.305_999_999_786_553_7, 1.306_000_000_013_06, 1.082e-9, 1.431_130_369_831_208e-9],
            [0.4309, 0.430_900_000_000_000_5, 2.465_462_718_399_832_8e-9, 1.062_367_885_358_606e-9],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
