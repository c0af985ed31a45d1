// ofp-patch: 1
// function: applied::finance::Vasicek::variance 0319b0be29ba6af6
// splice: value site=30 inputs=38,4,33
// checksum: 8d2aa050e94bc220

//! Accurate values for `applied::finance::Vasicek::variance`.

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
/// Inside its regions the original loses every digit, and this at most 2.9 ulps. Sampled at 1248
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
    if (2.0..4.0).contains(&u) && (1e-140..1e35).contains(&sigma.abs()) && reversion.abs() < 3e7 {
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
        && t < 1.5
        && (1e-154..1e154).contains(&sigma.abs())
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
            [0.09750237858591107, 0.04615272022348634, 0.43217975501616435, 6.10006346810253e-6],
            [0.7631791937195525, 0.005889623799407736, 0.10071544848072447, 6.884463993182629e-10],
            [1.3962991835496492, 0.0031835530113421317, 0.007627709948416192, 6.236717053861042e-13],
            [4.363015199310248e-5, 0.08833589766509212, 0.0262551175628706, 1.58386114351404e-7],
            [6.391000000000274e-10, 20.35442997721392, 0.0017304063475580074, 0.00841689236974891],
            [0.6265907121716512, 0.12419192786353173, 0.5327683122364888, 0.0001710287017172404],
            [0.07635453222356295, 1.0338045395564859, 0.10805070670994767, 0.004054372500327632],
            [1.7726186651448368, 0.0445644957236281, 0.10933293025926993, 3.325085066468879e-7],
            [0.7648395200846796, 0.0058847410359530675, 0.10076383469394343, 6.873924540365652e-10],
            [0.0030480152830089707, 1.476833813068121, 0.003628053078495807, 1.408494944269301e-5],
            [0.11353215131032206, 8.809380462059313, 0.0023750271756240106, 0.0006481541985301617],
            [1.2516117791136105, 0.636276369926474, 0.34913678228127315, 0.006006417209038983],
            [0.9556641162633402, 0.198277701635921, 0.10608668425770718, 2.543108779358131e-5],
            [1.4770640275046376, 0.05348831016873713, 0.11958632357566475, 6.878128900185701e-7],
            [0.021811581384211826, 3.0, 0.0511862671870955, 0.022457604341297493],
            [0.00021049222727991288, 33.131368443553875, 0.10626379280635308, 136.17500562312827],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
