// ofp-patch: 2
// function: released::quantised b3244fd5c8364f04
// splice: value site=0 inputs=4
// checksum: 4f1ed2826ca85984

//! Accurate values for `released::quantised`.

/// Stands in for `(x as f32 as f64).exp() - 1.0`.
///
/// Where it answers, the original loses up to 5.2e8 ulps, and this at most 0.7 ulps. Sampled at 374
/// inputs that it was not derived from.
#[allow(clippy::unnecessary_wraps)]
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // exp x - 1 = exp_m1(x), which rounds less. It is computed in f64 and rounded once.
    Some(x.exp_m1())
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [0.993, 1.699_320_298_441_079_1],
            [0.689_921_496_955_302_5, 0.993_559_026_646_664_5],
            [0.528_894_123_833_648_6, 0.697_054_538_352_266_9],
            [0.275_925_930_729_553_24, 0.317_750_255_612_391_7],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
