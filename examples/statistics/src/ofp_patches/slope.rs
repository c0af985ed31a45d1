// ofp-patch: 2
// function: statistics::slope 5fea1d5026dce30f
// body: slope site=35
// checksum: 4e69927ff94d26d1

//! A mended loop for `statistics::slope`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 230
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut n, mut sx, mut sy, mut sxx, mut sxy) = (0.0, 0.0, 0.0, 0.0, 0.0);
    // Accuracy: sums of products cancel far from zero, so measure from within the data.
    let mut x0 = None;
    let mut y0 = None;
    for (x, y) in points {
        let x = x - *x0.get_or_insert(x);
        let y = y - *y0.get_or_insert(y);
        n += 1.0;
        sx += x;
        sy += y;
        sxx += x * x;
        sxy += x * y;
    }
    (n * sxy - sx * sy) / (n * sxx - sx * sx)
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
