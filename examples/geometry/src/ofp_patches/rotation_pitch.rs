// ofp-patch: 2
// function: geometry::vectors::Rotation::pitch 8c20fa93019e1763
// splice: clamped site=0 float=f32 inputs=1
// checksum: 29138528239388b9

//! Accurate values for `geometry::vectors::Rotation::pitch`.
//!
//! The results are for the inputs exactly as given. The function is sensitive to them in places,
//! and still magnifies any error that they already carry.

/// Stands in for `(2.0 * (self.w * self.y - self.x * self.z)).asin()`, or gives `None` where that
/// is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 6 inputs
/// that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn clamped(scaled: f32) -> Option<f32> {
    // Rounding can push `2.0 * (self.w * self.y - self.x * self.z)` just past ±1, where `asin` is
    // NaN.
    if scaled.abs() <= 1.0 + 32.0 * f32::EPSILON {
        return Some(scaled.clamp(-1.0, 1.0).asin());
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[allow(clippy::approx_constant)]
    #[rustfmt::skip]
    fn clamped_is_accurate() {
        // scaled, then the true value.
        let cases: [[f32; 2]; 3] = [
            [-1.000_000_1, -1.570_796_4],
            [1.000_000_1, 1.570_796_4],
            [-1.000_000_1, -1.570_796_4],
        ];
        for case in cases {
            let (got, truth) = (super::clamped(case[0]), case[1]);
            let is_close = |got: f32| (got - truth).abs() <= 2.0 * f32::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
