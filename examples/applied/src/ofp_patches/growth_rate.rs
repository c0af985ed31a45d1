// ofp-patch: 1
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: e3a48948b57d2d1f

//! Accurate values for `applied::finance::growth_rate`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::Twofold;

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.2e15 ulps, and this at most 2.5 ulps. Sampled at
/// 1161 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    // An identity that does not cancel.
    let t = end / start;
    if years.abs() >= 3.0 && (2.0..1e7).contains(&t.abs()) {
        return Some((t.ln() / years).exp_m1());
    }
    // An identity that does not cancel.
    let u = (start - end) / end;
    if u > -0.5 {
        let v = u.ln_1p() / years;
        if v.abs() < 3.0 {
            return Some((-v).exp_m1());
        }
    }
    // An identity that does not cancel, with its rounding errors carried along.
    if (3e6..1e300).contains(&t) && years.abs() >= 150.0 {
        let v = Twofold::new(start);
        let w = (Twofold::new(end) - v) / v;
        let t1 = w.get().ln_1p() + 1.0 / (1.0 + w.get()) * w.remainder();
        return Some((t1 / years).exp_m1());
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
            [45.87943979046863, 22.93918076697508, 14.998560229131858, 0.04730040956561938],
            [48.309876339147856, 3.6782111984933366, 945.0999999999973, 0.002728516694237635],
            [5341.495738409625, 1683.6928557188871, 239.77668678409344, 0.0048265749445117415],
            [-4.6546671116718204e-35, -5.1819652599693176e-42, 54262803279.74895, 2.9505998038509375e-10],
            [-f64::MAX, -5.222757644276529e303, 1.7976931309559385e308, 5.8110052208340635e-308],
            [3.253001434480448, 3.253, 3.367, 1.3096866061749962e-7],
            [6.457888398228959, 6.457888398228948, 84.55093423443171, 1.951967204535805e-17],
            [1096.0631576217315, 1096.063157972133, 6.469343892291373, -4.941628719755335e-11],
            [-1.095235729792372e-18, -1.2780888190447886e-14, -5221393051.165432, 1.7935322091574498e-9],
            [-3.6335303394942223e208, -2.5005187296446235e299, 3.677865830648389e202, -5.6870355411202265e-201],
            [797.0339814659798, 7.909167153091323e-5, 219.9757377548684, 0.07606102710821284],
            [1371873401689.282, 109176.04232234329, 783.7172239042798, 0.02107666742653817],
            [132615744.46208024, 6.700458929193802e-9, 1.0769944862790372e303, 3.484145616272217e-302],
            [1.1145307444578491e117, 1.1145307444578491e-183, 6.811152945085558e121, 1.0141829635416249e-119],
            [3.7589064234306015e307, 2.3044160429892775e216, 1.1932131150571615e308, 1.760159535473398e-306],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 4.0);
        }
    }
}
