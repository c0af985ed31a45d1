// ofp-patch: 2
// function: flawed::mixture 676d35be819979ff
// body: mixture site=7 replayed
// checksum: dbc5945cac76eef5

//! A mended loop for `flawed::mixture`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `Σ exp(x) = exp(top) · Σ exp(x - top)`.
///
/// On the data of the finding the original loses every digit, and this 0.2 ulps. Sampled on 240
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn mixture(parts: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    // Accuracy: exponentials overflow or vanish unless the largest exponent is taken out of them
    // all.
    let top = parts.iter().map(|(_, log_density)| *log_density).fold(f64::NEG_INFINITY, f64::max);
    let top = if top.is_finite() { top } else { 0.0 };
    for (share, log_density) in parts {
        total += share * (*log_density - top).exp();
    }
    total.ln() + top
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn mixture_is_accurate() {
        let parts = [(1000.35, 999.1), (1000.6, 998.1), (1000.35, 996.1)];
        let got: f64 = crate::mixture(&parts);
        let truth = 1_006.357_182_283_828_9;
        assert!((got - truth).abs() <= 5e-13, "got and true: {:?}", (got, truth));
    }
}
