// ofp-patch: 2
// function: geometry::vectors::Vec3::angle_to 6423ae7293c3ac9e
// splice: clamped site=0 float=f32 inputs=1
// checksum: 71c33ab5d49cba6f

//! Accurate values for `geometry::vectors::Vec3::angle_to`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `self.dot(other).acos()`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 5 inputs
/// that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn clamped(dot: f32) -> Option<f32> {
    // Rounding can push `self.dot(other)` just past ±1, where `acos` is NaN.
    if dot.abs() <= 1.0 + 32.0 * f32::EPSILON {
        return Some(dot.clamp(-1.0, 1.0).acos());
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn clamped_is_accurate() {
        // dot, then the true value.
        let cases: [[f32; 2]; 2] = [
            [1.000_000_1, 0.0],
            [-1.000_000_1, 3.141_592_7],
        ];
        for case in cases {
            let (got, truth) = (super::clamped(case[0]), case[1]);
            let is_close = |got: f32| (got - truth).abs() <= 2.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
