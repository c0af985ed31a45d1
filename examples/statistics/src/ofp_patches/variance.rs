// ofp-patch: 2
// function: statistics::variance 6977599d036cb2d1
// body: variance site=17 replayed
// checksum: 74c6cea2a2c812ea

//! A mended loop for `statistics::variance`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses 16 digits, and this 0.0 ulps. Sampled on 213
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn variance(xs: &[f64]) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    // Accuracy: sums of products cancel far from zero, so measure from within the data.
    let origin = xs.first().copied().unwrap_or(0.0);
    for x in xs {
        let x = x - origin;
        sum += x;
        squares += x * x;
    }
    let n = xs.len() as f64;
    (squares - sum * sum / n) / n
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn variance_is_accurate() {
        let xs = [1_700_000_001.0, 1_700_000_003.0, 1_700_000_005.0, 1_700_000_007.0];
        let got: f64 = crate::variance(&xs);
        let truth = 5.0;
        assert!((got - truth).abs() <= 4e-15, "got and true: {:?}", (got, truth));
    }
}
