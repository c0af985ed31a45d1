// ofp-patch: 1
// function: special::bugs::rayleigh_ppf 38e04042c53a9d05
// splice: value site=0 inputs=6
// checksum: 90c2b7f2720f7cd4

//! Accurate values for `special::bugs::rayleigh_ppf`.

use core::f64::consts;

/// Stands in for `(-2.0 * (1.0 - q).ln()).sqrt()`, or gives `None` where that is to run as written.
///
/// Inside its regions the original loses up to 9.4e15 ulps, and this at most 1.9 ulps. Sampled at
/// 960 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(q: f64) -> Option<f64> {
    if (0.0..=0.99).contains(&q) {
        // Series about `q = 0.0`.
        if q.abs() <= 1.2e-8 {
            return Some(q.sqrt() * (consts::SQRT_2 + 0.3535533905932738 * q));
        }
        // An identity that does not cancel.
        if q.abs() < 0.15 {
            return Some((-2.0 * (-q).ln_1p()).sqrt());
        }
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
            [1.1983821522866041e-8, 0.00015481486746867713],
            [2.7428685465344446e-22, 2.34216504394308e-11],
            [4.762127349396636e-189, 9.759228811127071e-95],
            [5e-324, 3.1434555694052576e-162],
            [0.014886300776110492, 0.173194767747211],
            [0.0042429354330540845, 0.0922167254466026],
            [2.953916737867267e-8, 0.00024306035388336735],
            [1.2429696190386722e-8, 0.00015766861620268883],
            [1.2000000000000002e-8, 0.0001549193343130547],
        ];
        for case in cases {
            let got = super::value(case[0]);
            assert_within(got, case[1], 4.0);
        }
    }
}
