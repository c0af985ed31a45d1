// ofp-patch: 1
// function: applied::geometry::Circle::sagitta 26b8649b8b4eb61b
// splice: value site=0 inputs=1,5 through=3
// relies-on: applied::geometry::Circle::apothem a3493b1c9f4726fa
// checksum: dfcb2e9d0a36dd5b

//! Accurate values for `applied::geometry::Circle::sagitta`.

/// Stands in for `self.radius - self.apothem(half_chord)`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 3.0e16 ulps, and this at most 1.6 ulps. Sampled at
/// 1001 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(radius: f64, half_chord: f64) -> Option<f64> {
    if half_chord.abs() >= 1e-90 {
        // Series for large `radius`.
        let t = half_chord * half_chord;
        if (t / (radius * radius)).abs() <= 7.8e-17 && radius > 0.0 && radius < 1e154 {
            return Some(t * 0.5 / radius);
        }
        // An identity that does not cancel.
        if (half_chord / radius).abs() < 0.6 && radius > 0.0 && radius < 1e154 {
            return Some(t / ((radius * radius - t).sqrt() + radius));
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
            [113.52298310200482, 1.0026078395890836e-6, 4.4273963409781875e-15],
            [71149628.13879392, 0.6283313931564328, 2.7744371260504256e-9],
            [6760059.298330931, 0.05446087008689479, 2.1937576578314472e-10],
            [114591762.56668219, 0.1302747063739371, 7.405200313128802e-11],
            [286788794.4183744, 1.407e-9, 3.451405770603506e-27],
            [9.010685076407803, 0.6896697676720274, 0.02643212150067247],
            [12.944636496197417, 0.15184944922703852, 0.0008906796474185677],
            [25082.499869834224, 0.39759320121434605, 3.1512081029036274e-6],
            [61406.38911494153, 0.0006645719533243278, 3.596172055635884e-12],
            [739725.4424651997, 0.006533078214591203, 2.8849292256142795e-11],
        ];
        for case in cases {
            let got = super::value(case[0], case[1]);
            assert_within(got, case[2], 6.0);
        }
    }
}
