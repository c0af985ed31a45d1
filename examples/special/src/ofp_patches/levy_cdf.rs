// ofp-patch: 1
// function: special::bugs::levy_cdf 982d9f16e1502a61
// splice: value site=0 inputs=8 through=4
// call: 4 normal_cdf(x)
// checksum: 208435a2aa2a7b69

//! Accurate values for `special::bugs::levy_cdf`.
//!
//! `normal_cdf` is taken to compute `normal_cdf(x)`, from its recorded values.

use core::f64::consts;
use ofp_runtime::numbers::Twofold;

/// Stands in for `2.0 * (1.0 - normal_cdf(1.0 / x.sqrt()))`, or gives `None` where that is to run
/// as written.
///
/// Inside its regions the original loses up to 9.5e15 ulps, and this at most 1.0 ulps. Sampled at
/// 174 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(x: f64) -> Option<f64> {
    // An identity that does not cancel, with its rounding errors carried along.
    if (0.001..=10.0).contains(&x) {
        let t = consts::FRAC_1_SQRT_2;
        let u = Twofold::from_parts(t, -4.833646656726457e-17);
        let v = u / Twofold::new(x).sqrt(f64::sqrt);
        let w = -consts::FRAC_2_SQRT_PI * (-v.get() * v.get()).exp();
        return Some(libm::erfc(v.get()) + w * v.remainder());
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
            [0.20501032753645845, 0.0272042234731947],
            [0.08433094507207255, 0.0005741283511667961],
            [0.013953870446885208, 2.5505429204481337e-17],
            [0.0039769349128043335, 1.2541392116513847e-56],
            [0.001, 1.7958327848007448e-219],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
