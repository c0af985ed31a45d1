// ofp-patch: 2
// function: elementary::functions::sin_tan d1fdda4e91696162
// splice: value site=0 inputs=2
// checksum: 7f498935b13d68dd

//! Accurate values for `elementary::functions::sin_tan`.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 9] = [
    0.5,                           // 1/2
    -0.225,                        // -9/40
    0.009_642_857_142_857_142,     // 27/2800
    -0.000_241_071_428_571_428_57, // -27/112000
    2.330_705_009_276_438e-6,      // 201/86240000
    -6.328_492_935_635_793e-8,     // -129/2038400000
    -1.607_448_673_775_204_5e-9,   // -2523/1569568000000
    -8.896_941_435_581_892e-11,
    -4.362_726_125_677_290_6e-12,
];

/// Stands in for `(x - x.sin()) / (x - x.tan())`, or gives `None` where that is to run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 500
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (x - sin x)/(x - tan x) = -(1/2 - 9 x²/40 + 27 x⁴/2800 + …), the Taylor series about x = 0.
    if x.abs() <= 0.55 {
        return Some(-SERIES.iter().rfold(0.0, |tail, term| term + x * x * tail));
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
            [0.036_653_905_572_725_41, -0.499_697_727_926_335_43],
            [0.001_190_701_517_939_252_9, -0.499_999_681_001_745_8],
            [7.956_873_678_893_535e-11, -0.5],
            [4.530_483_106_117_470_6e-151, -0.5],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
