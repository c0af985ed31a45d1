// ofp-patch: 2
// function: statistics::slope 5fea1d5026dce30f
// body: slope site=35
// checksum: be4d09b07e8855ed

//! A mended loop for `statistics::slope`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 276
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut n, mut sx_shifted, mut sy_shifted, mut sxx_shifted, mut sxy_shifted) = (0.0, 0.0, 0.0, 0.0, 0.0);
    // Accuracy: sums of products cancel when the data lie far from zero, so measure from a point
    // among them.
    let mut x_origin: Option<f64> = None;
    let mut y_origin: Option<f64> = None;
    for (x, y) in points {
        n += 1.0;
        let x_shifted = x - *x_origin.get_or_insert(x);
        sx_shifted += x_shifted;
        let y_shifted = y - *y_origin.get_or_insert(y);
        sy_shifted += y_shifted;
        sxx_shifted += x_shifted * x_shifted;
        sxy_shifted += x_shifted * y_shifted;
    }
    (n * sxy_shifted - sx_shifted * sy_shifted) / (n * sxx_shifted - sx_shifted * sx_shifted)
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn slope_is_accurate() {
        let points = IntoIterator::into_iter([(1_700_000_001.0, 2.0), (1_700_000_003.0, 6.0),
            (1_700_000_005.0, 10.0), (1_700_000_007.0, 14.0)]);
        let got: f64 = crate::slope(points);
        let truth = 2.0;
        assert!((got - truth).abs() <= 2e-15, "got and true: {:?}", (got, truth));
    }
}
