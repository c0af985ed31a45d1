// ofp-patch: 1
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3
// checksum: 0ebd95cb1ccfc72b

//! Accurate values for `applied::physics::dipole`.

/// Stands in for `1.0 / (near * near) - 1.0 / (far * far)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.4e15 ulps, and this at most 2.3 ulps. Sampled at
/// 1012 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(distance: f64, offset: f64) -> Option<f64> {
    // An identity that does not cancel.
    let t = distance - offset;
    let u = distance + offset;
    let v = t * t * (u * u);
    let w = 4.0 * distance * offset;
    if v.is_normal() && w.abs() >= f64::MIN_POSITIVE {
        return Some(w / v);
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
            [2.3003898326514687, 0.11112299995636586, 0.036685026606645875],
            [19.48239340151921, 0.07607250398282134, 4.115039610703373e-5],
            [946650.1956383137, 0.020405427047760834, 9.621373906549191e-20],
            [2.813e11, 0.004046024148122091, 7.270750892860576e-37],
            [279354235878.2825, 1.7260003714726952e-12, 3.166905419027248e-46],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 8.0);
        }
    }
}
