// ofp-patch: 2
// function: statistics::rolling_variance 7c5a1575787db2b7
// body: rolling_variance site=27 replayed
// checksum: d68a300beb59f69e

//! A mended loop for `statistics::rolling_variance`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `the same sums, with their rounding errors`.
///
/// On the data of the finding the original loses 16 digits, and this 0.0 ulps. Sampled on 219
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn rolling_variance(xs: &[f64], width: usize) -> Vec<f64> {
    use ofp_runtime::numbers::Carried;
    let n = width as f64;
    // Accuracy: the sums cancel by more digits than f64 has, so carry their rounding errors up to
    // that point.
    let (mut sum, mut squares) = (Carried::new(0.0), Carried::new(0.0));
    let mut variances = Vec::new();
    for (i, x) in xs.iter().enumerate() {
        sum += x;
        squares += Carried::new(*x) * x;
        if i + 1 >= width {
            variances.push((squares - sum * sum / n).get() / n);
            let oldest = xs[i + 1 - width];
            sum -= oldest;
            squares -= Carried::new(oldest) * oldest;
        }
    }
    variances
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn rolling_variance_is_accurate() {
        let xs = [1_700_000_001.0, 1_700_000_003.0, 1_700_000_005.0, 1_700_000_007.0];
        let got: f64 = crate::rolling_variance(&xs, 2)[0];
        let truth = 1.0;
        assert!((got - truth).abs() <= 9e-16, "got and true: {:?}", (got, truth));
    }
}
