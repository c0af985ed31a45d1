// ofp-patch: 2
// function: frozen_2::softmax e03ef57dd6f41396
// body: softmax site=5 float=f32
// checksum: 12300737ad0fbcdc

//! A mended loop for `frozen_2::softmax`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `Σ exp(x) = exp(top) · Σ exp(x - top)`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 228
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn softmax(scores: &mut [f32]) {
    // Accuracy: exponentials overflow or vanish unless the largest exponent is taken out of them
    // all.
    let top = scores.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let top = if top.is_finite() { top } else { 0.0 };
    let total: f32 = scores.iter().map(|x| (*x - top).exp()).sum();
    for score in scores.iter_mut() {
        *score = (*score - top).exp() / total;
    }
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn softmax_is_accurate() {
        let mut scores = [200.0, 200.0];
        crate::softmax(&mut scores);
        let got: f32 = scores[1];
        let truth = 0.5;
        assert!((got - truth).abs() <= 2e-7, "got and true: {:?}", (got, truth));
    }
}
