// ofp-patch: 1
// function: applied::finance::Vasicek::variance 0319b0be29ba6af6
// splice: value site=30 inputs=38,4,33
// checksum: e1e3bb6213024445

//! Accurate values for `applied::finance::Vasicek::variance`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::Twofold;

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 38] = [
    0.3333333333333333,      // 1/3
    -0.25,                   // -1/4
    0.11666666666666667,     // 7/60
    -0.041666666666666664,   // -1/24
    0.012301587301587301,    // 31/2520
    -0.003125,               // -1/320
    0.0006999559082892416,   // 127/181440
    -0.00014054232804232804, // -17/120960
    2.5603254769921436e-5,   // 73/2851200
    -4.2713844797178134e-6,  // -31/7257600
    6.574572546794769e-7,    // 2047/3113510400
    -9.394540644540644e-8,   // -1/10644480
    1.2527583625467223e-8,   // 8191/653837184000
    -1.5660435427300506e-9,  // -5461/3487131648000
    1.8424603970627936e-10,  // 4681/25406244864000
    -2.0472094573725967e-11, // -257/12553673932800
    2.1549737648205952e-12,
    -2.1549819854558418e-13, // -73/338749931520000
    2.052367710260443e-14,
    -1.865790606867772e-15,
    1.622427388301662e-16,
    -1.3520231459322325e-17,
    1.0816186456847918e-18,
    -8.320143924263804e-20,
    6.163069757202541e-21,
    -4.402192749313886e-22,
    3.0359950221467433e-23,
    -2.0239966889711374e-24,
    1.3058043178975e-25,
    -8.161276994460157e-27,
    4.946228483794271e-28,
    -2.909546167615238e-29,
    1.662597810259402e-30,
    -9.236654501978767e-32,
    4.9927862174311293e-33,
    -2.6277822197388337e-34,
    1.347580625516899e-35,
    -6.737903127609008e-37,
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 6] = [
    0.3333333333333333,    // 1/3
    -0.25,                 // -1/4
    0.11666666666666667,   // 7/60
    -0.041666666666666664, // -1/24
    0.012301587301587301,  // 31/2520
    -0.003125,             // -1/320
];

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_3: [f64; 10] = [
    0.3333333333333333,      // 1/3
    -0.25,                   // -1/4
    0.11666666666666667,     // 7/60
    -0.041666666666666664,   // -1/24
    0.012301587301587301,    // 31/2520
    -0.003125,               // -1/320
    0.0006999559082892416,   // 127/181440
    -0.00014054232804232804, // -17/120960
    2.5603254769921436e-5,   // 73/2851200
    -4.2713844797178134e-6,  // -31/7257600
];

/// Stands in for `self.sigma * self.sigma / (a * a) * sum`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 2.9 ulps. Sampled at 1246
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(reversion: f64, time: f64, sigma: f64) -> Option<f64> {
    // Taylor series about `reversion = 0.0`.
    let t = reversion * time;
    if t.abs() <= 0.0045
        && reversion != 0.0
        && (1e-154..1e175).contains(&sigma.abs())
        && time >= 1e-170
    {
        let u = sigma * sigma * polynomial(&SERIES_2, t) * time * time;
        return Some(u * time);
    }
    // Taylor series about `reversion = 0.0`.
    if t.abs() <= 0.079 && reversion != 0.0 && time > -1e40 && time < 3.0 && sigma.abs() < 1e154 {
        let u = sigma * sigma * polynomial(&SERIES_3, t) * time * time;
        return Some(u * time);
    }
    // An identity that does not cancel, with its rounding errors carried along.
    let u = 2.0 * reversion * time;
    if (2.0..4.0).contains(&u) && sigma.abs() >= 3e-16 {
        let v = Twofold::new(reversion);
        let w = Twofold::new(time);
        let t1 = 0.061313240195240384;
        let t2 = Twofold::new((Twofold::new(1.0) - v * w).get().exp_m1());
        let t3 = Twofold::from_parts(t1, 2.5544703238067585e-18) * t2;
        let t4 = 0.06368675980475962;
        let t5 = Twofold::from_parts(t4, -2.5544703238067585e-18);
        let t6 = v * (Twofold::new(1.0) + (w - 12.0) / 12.0);
        let t7 = (t3 - Twofold::new((-u).exp()) / 24.0 - t5 + t6).get();
        let t8 = reversion * reversion * reversion;
        return Some(12.0 * (sigma * sigma) * t7 / t8);
    }
    // Taylor series about `reversion = 0.0`.
    if t.abs() <= 3.4
        && (1e-154..1e154).contains(&sigma.abs())
        && t < 1.2
        && time > -1e230
        && time < 1e30
    {
        let v = sigma * sigma * polynomial(&SERIES_1, t) * time * time;
        return Some(v * time);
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
            [0.0103, 0.27498753289071326, 1.3810152948046124, 0.013191446277885027],
            [0.010188910841058732, 0.4416502023189241, 0.045568509591689656, 5.942628440381476e-5],
            [1.9725127385868537e-6, 0.24590130050216405, 0.25321634442379537, 0.00031779315135790546],
            [-3.398790207613707e-51, 0.13473266649053112, 0.013655216639455346, 1.5201787220011555e-7],
            [-2.818715427317936e-301, 5.036684593546899e-102, 2.2450685558220433e119, 2.1467042985682613e-66],
            [-0.2476035749678348, -0.31905839812798575, -1.8549464193710417, -0.03512414368297703],
            [0.2248462348453605, 0.2681141171340415, 0.2921750822668621, 0.000524320028610501],
            [0.006753228891570482, 0.7624999219694808, 0.20187087413001523, 0.005998864168363145],
            [0.6605457804607419, 0.006822877767421467, 938607959.1800989, 92957112153.88783],
            [3.5870864060138493e-217, -5.382316953369935e-91, -4.744763475512174e44, -1.1700803546281661e-182],
            [1.0959226514326208, 0.9125462385420138, 0.4682294748392486, 0.028003064004282374],
            [1.1284761263154985, 0.9031049682880693, 0.4714878223098562, 0.027197848501888704],
            [0.08913607849761498, 11.21883605980945, 0.1225644274285514, 3.5654680081726404],
            [1.0540681837260641, 0.9246850145827997, 0.4640401709484675, 0.02907386554316882],
            [-0.24760357496783483, -0.3190583981279858, -1.8549464193710419, -0.03512414368297706],
            [1.1785507633091505, 0.06703873484918413, 0.1315192735533166, 1.6378946010447617e-6],
            [0.00313611772432088, 4.672195528722676, 0.34200567376717395, 3.93316493531469],
            [-8.865194799401994e-291, -6.18782530103825e132, 3.835276234296954e-84, -1.1616790990259043e231],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 8.0);
        }
    }
}
