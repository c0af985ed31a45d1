// ofp-patch: 1
// function: applied::physics::dipole 664671d7168e225f
// splice: value site=7 inputs=2,3
// checksum: 78f5f8a4a55d3d3b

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
            [153339.79001862166, 0.00047996105358243113, 5.32477666089231e-19],
            [3.9883569214419228, 1.049984159799934e-8, 6.62004113981529e-10],
            [569.308664119301, 1.726e-12, 3.741600396919179e-20],
            [252927681902.09647, 1.726e-12, 4.26689240377022e-46],
            [4.648321057496146, 0.2089813165351075, 0.008356732954145137],
            [9.690791023844525, 0.06431070078371924, 0.0002826856753327359],
            [29333.082101165663, 0.22383624424981036, 3.54745837423671e-14],
            [22.810326098523518, 8.56080452639172e-8, 2.8852276791488336e-11],
            [90.38938666000418, 2.829635382227949e-7, 1.532632921799588e-12],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 4.0);
        }
    }
}
