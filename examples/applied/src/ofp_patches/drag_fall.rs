// ofp-patch: 2
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: 6154e63f9e53b183

//! Accurate values for `applied::physics::drag_fall`.

use ofp_runtime::numbers::Precise;

/// Stands in for `gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 4.0e7 ulps. Sampled at 1056
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    let product = -drag * time;
    // time - (1 - exp((-drag)·time))/drag cancels, so the same formula is computed with twice the
    // digits.
    if (time - (1.0 - product.exp()) / drag).abs() < 0.25 * time.abs() || product.abs() > 4.0 {
        let [gravity, drag, time] = [gravity, drag, time].map(Precise::new);
        let difference = time - (Precise::new(1.0) - (-drag * time).exp()) / drag;
        return (gravity / drag * difference).rounded();
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // gravity, drag, time, then the true value.
        let cases: [[f64; 4]; 4] = [
            [2.054_502_173_768_452_3, 0.003_587_372_182_969_465_2, 3.806_944_013_776_989, 14.820_224_949_671_41],
            [10.202_298_451_676_963, 0.003_301_694_369_317_655_4, 0.306_906_389_813_101_5, 0.480_322_808_583_854_6],
            [4.764_473_016_614_945, 3.977_054_928_389_808e-6, 1.952_818_574_477_512_2, 9.084_636_322_649_416],
            [6.035_682_728_597_88, 4.000_609_290_465_473_6e-8, 27.718_692_916_698_238, 2_318.684_936_897_020_6],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
