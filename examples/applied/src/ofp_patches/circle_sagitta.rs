// ofp-patch: 1
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: f4d4ac0a003f0fd5

//! Accurate values for `applied::geometry::Circle::sagitta`.

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 3.0e16 ulps, and this at most 2.0 ulps. Sampled at
/// 1069 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, half_chord: f64) -> Option<f64> {
    // Series for large `radius`.
    let t = half_chord * half_chord / (radius * radius);
    if t.abs() <= 7.8e-17 && (1e-25..f64::INFINITY).contains(&radius) {
        return Some(0.5 * half_chord * half_chord / radius);
    }
    // An identity that does not cancel.
    if (1e-85..1e145).contains(&radius)
        && (half_chord / radius).abs() < 0.7
        && half_chord.abs() >= 1e-154
    {
        let u = half_chord * half_chord;
        return Some(u / ((radius * radius - u).sqrt() + radius));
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
            [47001043.58323793, 0.4151019773950103, 1.8330406997462792e-9],
            [249.1884999039812, 2.2006298430383745e-6, 9.717085074024577e-15],
            [10.22528089769945, 8.636103689540459e-8, 3.646955408006167e-16],
            [5120.450876980992, 3.5348801542764652e-6, 1.2201442807771703e-15],
            [212572765.05753314, 1.4070001567893945e-9, 4.656404221560522e-27],
            [8.762942045274087, 0.6914329949907213, 0.027321076947304096],
            [40.229095873170735, 0.07156032634448548, 6.364652555893825e-5],
            [1452.7004559192678, 0.00015061275954143468, 7.807598340131152e-12],
            [247.05309875730563, 2.314281323547594e-6, 1.0839568642250885e-14],
            [71943.80480822556, 0.0006353904798800157, 2.8058083875207975e-12],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
