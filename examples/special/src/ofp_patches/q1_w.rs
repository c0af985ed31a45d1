// ofp-patch: 2
// function: special::functions::q1_w faf6a5c7b1fdedec
// splice: value site=0 inputs=4 through=3,6
// call: 6 lambert_w0(x)
// call: 3 legendre_q1(x)
// checksum: 4d230f99f646f21f

//! Accurate values for `special::functions::q1_w`.
//!
//! `lambert_w0` is taken to compute `lambert_w0(x)`, from its recorded values. `legendre_q1` is
//! taken to compute `legendre_q1(x)`, from its recorded values.

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES: [f64; 10] = [
    1.0,
    2.0,
    0.333_333_333_333_333_3,  // 1/3
    1.0,
    -0.466_666_666_666_666_7, // -7/15
    1.861_111_111_111_111_2,  // 67/36
    -2.923_809_523_809_523_6, // -307/105
    7.002_777_777_777_778,    // 2521/360
    -14.856_084_656_084_656,  // -14039/945
    34.379_132_495_590_83,    // 31188749/907200
];

/// Stands in for `(1.0 + legendre_q1(x)) / lambert_w0(x).powi(2)`, or gives `None` where that is to
/// run as written.
///
/// Where it answers, the original loses every digit, and this at most 0.6 ulps. Sampled at 302
/// inputs that it was not derived from.
#[inline]
#[rustfmt::skip]
pub(crate) fn value(x: f64) -> Option<f64> {
    // (1 + legendre_q1(x))/lambert_w0(x)² = 1 + 2 x + x²/3 + …, the Taylor series about x = 0.
    if x.abs() <= 0.01 {
        return Some(SERIES.iter().rfold(0.0, |tail, term| term + x * tail));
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
            [0.01, 1.020_034_328_849_922_5],
            [-0.009_998_954_894_357_743, 0.980_034_412_037_386_4],
            [-0.005_157_348_689_422_627_5, 0.989_694_031_189_565_6],
            [3.384_837_322_279_932e-24, 1.0],
        ];
        for case in cases {
            let (got, truth) = (super::value(case[0]), case[1]);
            let is_close = |got: f64| (got - truth).abs() <= 4.0 * f64::EPSILON * truth.abs();
            assert!(got.is_some_and(is_close), "{:?}", (got, case));
        }
    }
}
