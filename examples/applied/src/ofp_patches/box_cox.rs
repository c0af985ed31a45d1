// ofp-patch: 1
// function: applied::statistics::box_cox ffbc66b67872052d
// splice: value site=6 inputs=10,9
// checksum: fc6c4501507da0dc

//! Accurate values for `applied::statistics::box_cox`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    1.0,
    0.5,                   // 1/2
    0.16666666666666666,   // 1/6
    0.041666666666666664,  // 1/24
    0.008333333333333333,  // 1/120
    0.001388888888888889,  // 1/720
    0.0001984126984126984, // 1/5040
    2.48015873015873e-5,   // 1/40320
    2.7557319223985893e-6, // 1/362880
    2.755731922398589e-7,  // 1/3628800
    2.505210838544172e-8,  // 1/39916800
    2.08767569878681e-9,   // 1/479001600
];

/// Stands in for `(x.powf(lambda) - 1.0) / lambda`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.7 ulps. Sampled at
/// 1209 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(lambda: f64, x: f64) -> Option<f64> {
    // Taylor series about `lambda = 0.0`.
    let t = x.ln();
    let u = lambda * t;
    if u.abs() <= 0.26 {
        return Some(t * polynomial(&SERIES_1, u));
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [0.7967214853682534, 1.0000000000360392, 3.603917164683012e-11],
            [0.04653151487964592, 1.000000000000001, 1.110223024625156e-15],
            [0.0004218, 1.2225199969518352, 0.20092281320503627],
            [6.695910717435975e-9, 31.47796673493168, 3.449287872189462],
            [7.877e-16, 50.17644035156571, 3.9155456008287426],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
