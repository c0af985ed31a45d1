// ofp-patch: 1
// function: special::bugs::rayleigh_ppf 38e04042c53a9d05
// splice: value site=0 inputs=6
// checksum: cd07cbfdc84ef89f

//! Accurate values for `special::bugs::rayleigh_ppf`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use core::f64::consts;

/// Stands in for `(-2.0 * (1.0 - q).ln()).sqrt()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.4e15 ulps, and this at most 1.7 ulps. Sampled at
/// 560 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(q: f64) -> Option<f64> {
    if (0.0..=0.99).contains(&q) {
        // Series about `q = 0.0`.
        if q.abs() <= 1.2e-8 {
            return Some(q.sqrt() * (consts::SQRT_2 + 0.3535533905932738 * q));
        }
        // An identity that does not cancel.
        return Some((-2.0 * (-q).ln_1p()).sqrt());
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
            [1.2e-8, 0.00015491933431305467],
            [1.1999762965193804e-8, 0.0001549178042523903],
            [1.0544052997175475e-8, 0.00014521744421910202],
            [1.5153311798913858e-133, 5.505145193165001e-67],
            [5e-324, 3.1434555694052576e-162],
            [0.014886300776110492, 0.173194767747211],
            [0.0003431429071164966, 0.026199305109690908],
            [1.7865342309473104e-8, 0.00018902561979297058],
            [1.2189145504409343e-8, 0.00015613548974334425],
            [1.2000000000000002e-8, 0.0001549193343130547],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 6.0);
        }
    }
}
