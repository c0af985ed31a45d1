// ofp-patch: 2
// function: applied::physics::drag_fall 771191bc90c7a12a
// splice: value site=0 inputs=2,3,5
// checksum: 29b2ba236b47028b

//! Accurate values for `applied::physics::drag_fall`.

use ofp_runtime::numbers::Precise;

/// Stands in for `gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)`, or gives `None`
/// where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.5 ulps. Sampled at 1078
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(gravity: f64, drag: f64, time: f64) -> Option<f64> {
    let product = -drag * time;
    // time - (1 - exp((-drag)·time))/drag cancels, so 1 - exp((-drag)·time) = -exp_m1((-drag)·time)
    // is used, computed with twice the digits.
    if product.abs() > 4.0 || (1.0 - product.exp()).abs() < 0.5 {
        let [gravity, drag, time] = [gravity, drag, time].map(Precise::new);
        return (gravity / drag * (time - -(-drag * time).exp_m1() / drag)).rounded();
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
            [6.425_504_228_752_57, 0.000_203_683_711_734_562_75, 0.853_720_484_797_597_3, 2.341_442_246_804_405],
            [1.745_000_000_111_400_3, 7.510_368_046_098_86e-7, 0.012_312_264_003_070_464, 0.000_132_263_884_259_702_3],
            [3.650_355_357_892_018_5, 5.141_260_882_901_775e-9, 18.049_363_400_430_888, 594.605_488_237_648_2],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0], case[1], case[2]), case[3]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
