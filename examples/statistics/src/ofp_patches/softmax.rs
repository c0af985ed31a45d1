// ofp-patch: 2
// function: statistics::softmax 6af84dca7960d714
// body: softmax site=7 float=f32
// checksum: b9680fe9084de16c

//! A mended loop for `statistics::softmax`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `Σ exp(x) = exp(top) · Σ exp(x - top)`.
///
/// On the data of the finding the original loses every digit, and this 0.8 ulps. Sampled on 209
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn softmax(scores: &mut [f32]) {
    let mut total = 0.0;
    // Accuracy: exponentials overflow or vanish, so take out the largest exponent.
    let top = scores.iter().copied().fold(f32::MIN, f32::max);
    for score in scores.iter_mut() {
        *score = (*score - top).exp();
        total += *score;
    }
    for score in scores.iter_mut() {
        *score /= total;
    }
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn softmax_is_accurate() {
        let mut scores = [1000.0, 1000.0, 1001.09863];
        crate::softmax(&mut scores);
        let got: f32 = scores[2];
        let truth = 0.600_004_9;
        assert!((got - truth).abs() <= 2e-7, "got and true: {:?}", (got, truth));
    }
}
