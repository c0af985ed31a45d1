// ofp-patch: 2
// function: elementary::functions::log_log 243e5e4e43abfadb
// splice: value site=0 inputs=4
// checksum: 6c01c9f64e47f959

//! Accurate values for `elementary::functions::log_log`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 22] = [
    1.0,
    1.0,
    0.5,                      // 1/2
    0.416_666_666_666_666_7,  // 5/12
    0.291_666_666_666_666_7,  // 7/24
    0.265_277_777_777_777_8,  // 191/720
    0.20625,                  // 33/160
    0.194_758_597_883_597_9,  // 11779/60480
    0.159_631_283_068_783_08, // 19309/120960
    0.153_879_243_827_160_5,  // 79771/518400
    0.130_242_917_768_959_44, // 945251/7257600
    0.127_182_266_197_023_14, // 60920509/479001600
    0.110_013_631_478_475_23, // 11710379/106444800
    0.108_374_717_434_623_6,  // 283437680257/2615348736000
    0.095_235_242_368_649_07, // 498146741503/5230697472000
    0.094_408_870_956_365_13, // 23703563647/251073478656
    0.083_964_332_518_958_45, // 5270304262141/62768369664000
    0.083_628_246_326_021_12,
    0.075_083_663_263_273_16,
    0.075_054_802_563_796_35,
    0.067_905_176_336_355_07,
    0.068_073_781_845_092_82,
];

/// Stands in for `(1.0 - x).ln() / (1.0 + x).ln()`, or gives `None` where that is to run as
/// written.
///
/// Where it answers, the original loses every digit, and this at most 0.8 ulps. Sampled at 570
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // ln(1 - x)/ln(1 + x) = -(1 + x + x²/2 + …), the Taylor series about x = 0.
    if x.abs() <= 0.19 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    #[rustfmt::skip]
    fn value_is_accurate() {
        // x, then the true value.
        let cases: [[f64; 2]; 4] = [
            [-0.000_902_209_881_851_742_1, -0.999_098_196_803_683_8],
            [1.103_989_697_470_64e-9, -1.000_000_001_103_989_8],
            [-7.197_476_165_946_853e-17, -0.999_999_999_999_999_9],
            [3.226_343_782_894_259_6e-223, -1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
