// ofp-patch: 1
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3
// checksum: 059403ef577ebd70

//! Accurate values for `applied::physics::dipole`.

/// Stands in for `1.0 / (near * near) - 1.0 / (far * far)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.3e15 ulps, and this at most 1.9 ulps. Sampled at
/// 936 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(distance: f64, offset: f64) -> Option<f64> {
    // Series for large `distance`.
    let t = distance * distance;
    let u = t * distance;
    if (offset * offset / t).abs() <= 9.8e-18 && u.is_normal() {
        return Some(offset * 4.0 / u);
    }
    // An identity that does not cancel.
    let v = 4.0 * distance * offset;
    let w = distance - offset;
    let t1 = distance + offset;
    let t2 = w * w * (t1 * t1);
    let t3 = v / t2;
    if v.abs() >= f64::MIN_POSITIVE && t2.abs() >= f64::MIN_POSITIVE && t3 != 0.0 {
        return Some(t3);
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
            [18069217.387640443, 0.05656559773057927, 3.835255871557619e-23],
            [213982767.96680567, 0.6695982422473711, 2.7336184261393995e-25],
            [24.05997128317643, 8.388518001043477e-9, 2.4091282384059482e-12],
            [71678551.9657445, 6.663542755096579e-10, 7.237648878677124e-33],
            [-2.835780782317147e-103, 4.010905511407598e-274, -7.03532973981623e34],
            [4.648321057496146, 0.2089813165351075, 0.008356732954145137],
            [30.594820334316925, -0.042195097030522474, -5.893589889682402e-6],
            [8.818414195277725, 3.421105142546022e-7, 1.9955147056390343e-9],
            [10111.900737172611, 3.165525640206747e-5, 1.2246371608760775e-16],
            [7.615202463997059e-308, 0.07304710114494142, 7.81506309071625e-304],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
