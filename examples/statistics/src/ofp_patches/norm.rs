// ofp-patch: 2
// function: statistics::norm 8bd41eacff625794
// body: norm site=6 float=f32 replayed
// checksum: e7c991e78dbe029f

//! A mended loop for `statistics::norm`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `the same sums, in f64`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 209
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn norm(xs: &[f32]) -> f32 {
    // Accuracy: the sums need more digits and range than f32 has, so keep them in f64.
    xs.iter().map(|x| f64::from(*x).powi(2)).sum::<f64>().sqrt() as f32
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn norm_is_accurate() {
        let xs = [3.626_777_5e24, 4.835_703_3e24];
        let got: f32 = crate::norm(&xs);
        let truth = 6.044_629e24;
        assert!((got - truth).abs() <= 2e18, "got and true: {:?}", (got, truth));
    }
}
