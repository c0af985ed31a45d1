// ofp-patch: 1
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: f51acc9594e6ec86

//! Accurate values for `applied::geometry::Circle::sagitta`.

// These numbers are computed, even where they look like named constants.
#![allow(clippy::approx_constant)]

use ofp_runtime::numbers::polynomial;

/// Coefficients, from the constant term up.
#[rustfmt::skip]
const SERIES_1: [f64; 12] = [
    0.5,                   // 1/2
    0.125,                 // 1/8
    0.0625,                // 1/16
    0.0390625,             // 5/128
    0.02734375,            // 7/256
    0.0205078125,          // 21/1024
    0.01611328125,         // 33/2048
    0.013092041015625,     // 429/32768
    0.0109100341796875,    // 715/65536
    0.009273529052734375,  // 2431/262144
    0.008008956909179688,  // 4199/524288
    0.0070078372955322266, // 29393/4194304
];

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 3.0e16 ulps, and this at most 1.9 ulps. Sampled at
/// 1071 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, half_chord: f64) -> Option<f64> {
    // An identity that does not cancel.
    if (1e-5..2.5).contains(&half_chord.abs()) && (0.01..30000.0).contains(&radius) {
        let t = half_chord * half_chord;
        return Some(t / ((radius * radius - t).sqrt() + radius));
    }
    // Series for large `radius`.
    let t = half_chord * half_chord / (radius * radius);
    if t.abs() <= 7.8e-17 && (1e-25..f64::INFINITY).contains(&radius) {
        return Some(0.5 * half_chord * half_chord / radius);
    }
    // Series for large `radius`.
    if t.abs() <= 0.058 && (1e-95..f64::INFINITY).contains(&radius) && half_chord.abs() >= 1e-154 {
        let u = half_chord * half_chord * polynomial(&SERIES_1, t);
        return Some(u / radius);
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
            [8.765067769912168, 0.7562999999895532, 0.03268989666545034],
            [9.16647524341754, 0.40362505789674297, 0.00889067100847597],
            [431.723139226151, 0.615652087809045, 0.0004389707795120451],
            [0.3343356241946294, 1.026490614505947e-5, 1.5757862842993335e-10],
            [18975.5514487738, 1.0000670114955324e-5, 2.6353226945249964e-15],
            [148309.4347967472, 0.0013098334623451134, 5.7840679570731415e-12],
            [703813.5910088385, 0.006211630027045182, 2.7410913973388152e-11],
            [120899244.14698926, 0.47435211258769455, 9.305679630339205e-10],
            [3909169.0245581632, 9.787603055950227e-5, 1.2252882003698187e-15],
            [1.0486972729034299e308, 1.7748391971487253e122, 1.501889180570801e-64],
            [22.621853878373837, -5.4013606493491855, 0.654296525992586],
            [30000.32889381707, 0.3925219409028156, 2.567863083135419e-6],
            [776409.2654482663, 0.4388485325480945, 1.2402481725178734e-7],
            [8.439714212625018, 8.135706227556828e-8, 3.921324475779841e-16],
            [3.8592515523882545e-71, -1e-154, 1.295587999933771e-238],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
