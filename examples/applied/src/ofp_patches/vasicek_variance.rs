// ofp-patch: 1
// function: applied::finance::Vasicek::variance 0319b0be29ba6af6
// splice: value site=30 inputs=38,4,33
// checksum: d7386b3372090957

//! Accurate values for `applied::finance::Vasicek::variance`.

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 10] = [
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

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_2: [f64; 19] = [
    0.16666666666666666,    // 1/6
    0.041666666666666664,   // 1/24
    0.008333333333333333,   // 1/120
    0.001388888888888889,   // 1/720
    0.0001984126984126984,  // 1/5040
    2.48015873015873e-5,    // 1/40320
    2.7557319223985893e-6,  // 1/362880
    2.755731922398589e-7,   // 1/3628800
    2.505210838544172e-8,   // 1/39916800
    2.08767569878681e-9,    // 1/479001600
    1.6059043836821613e-10, // 1/6227020800
    1.1470745597729725e-11, // 1/87178291200
    7.647163731819816e-13,  // 1/1307674368000
    4.779477332387385e-14,  // 1/20922789888000
    2.8114572543455206e-15, // 1/355687428096000
    1.5619206968586225e-16,
    8.22063524662433e-18,
    4.110317623312165e-19,
    1.9572941063391263e-20,
];

/// Stands in for `self.sigma * self.sigma / (a * a) * sum`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses every digit, and this at most 5.0 ulps. Sampled at 1267
/// inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(reversion: f64, time: f64, sigma: f64) -> Option<f64> {
    if (1e-80..=1e80).contains(&sigma.abs()) && (1e-60..=1e20).contains(&time.abs()) {
        // Taylor series about `reversion = 0.0`.
        let t = reversion * time;
        if t.abs() <= 0.079 {
            let u = sigma * sigma * polynomial(&SERIES_1, t) * time * time;
            return Some(u * time);
        }
        // A series without the terms that cancel.
        if t.abs() <= 1.5 {
            let u = polynomial(&SERIES_2, -t);
            let v = t * (0.5 * reversion * time * (1.0 - t * u) - 1.0) - 1.0;
            let w = 0.5 - 0.125 * reversion * time + u * v;
            return Some(sigma * sigma * (time * time * time) * w);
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
            [0.3248470116227849, 0.24319140140878215, 0.5501773116224598, 0.0013683035849369459],
            [0.05939633657397942, 1.3250945164950294, 0.27342114174178533, 0.054680399940738936],
            [0.019755676951483805, 3.994246850582478, 0.05270480471910407, 0.05563739452304888],
            [0.005225796152787896, 15.058232130144258, 0.001340459227631226, 0.0019286826138035901],
            [-0.0, 0.0033795705136248563, 0.003719770429948136, 1.7803096977773572e-13],
            [0.5311397759633797, 0.1829494964968263, 0.5764885860164113, 0.0006310788556415241],
            [0.3187838146557653, 0.24841372035053824, 0.4825297794061239, 0.0011216215941471203],
            [0.05966786460769159, 1.324035392073369, 0.27342257486734456, 0.05453800230101523],
            [0.19690053051513667, 0.4012178118226396, 0.004043785249082757, 3.3193209529455985e-7],
            [0.0034346208139283407, 27.38728323817894, 0.0026658256383560413, 0.04537464312357339],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
