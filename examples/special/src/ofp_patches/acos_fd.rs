// ofp-patch: 1
// function: special::functions::acos_fd b835510bf658d897
// splice: value site=0 inputs=4 through=8
// call: 8 fermi_dirac_1(x)
// checksum: 8d3ab21e1ff11031

//! Accurate values for `special::functions::acos_fd`.
//!
//! `fermi_dirac_1` is taken to compute `fermi_dirac_1(x)`, from its recorded values.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 8] = [
    5.221034195269629,
    -0.25,                // -1/4
    0.6485987755982989,
    -0.3333333333333333,  // -1/3
    0.2324944490192345,
    -0.17777777777777778, // -8/45
    0.14039848155906814,
    -0.11428571428571428, // -4/35
];

/// Stands in for `(x.acos().powi(2) - 3.0 * fermi_dirac_1(x)) / x`, or gives `None` where that is
/// to run as written.
///
/// Inside its regions the original loses every digit, and this at most 0.7 ulps. Sampled at 385
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // Taylor series about `x = 0.0`.
    if x.abs() <= 0.01 {
        return Some(-polynomial(&SERIES_1, x));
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
            [0.01, -5.218598724121161],
            [0.007335214488844635, -5.219235158856899],
            [5.497825524979739e-12, -5.221034195268254],
            [3.981251337148066e-128, -5.221034195269629],
            [0.0, -5.221034195269629],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
