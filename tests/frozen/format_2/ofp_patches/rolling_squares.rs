// ofp-patch: 2
// function: frozen_2::rolling_squares 53ff306c3a6e2a6d
// body: rolling_squares site=26 replayed
// checksum: be7e7511917e771a

//! A mended loop for `frozen_2::rolling_squares`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `the same sums, with their rounding errors`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 228
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn rolling_squares(xs: &[f64]) -> f64 {
    use ofp_runtime::numbers::Carried;
    // Accuracy: the sums cancel by more digits than f64 has, so carry their rounding errors up to
    // that point.
    let (mut sum, mut squares) = (Carried::new(0.0), Carried::new(0.0));
    for (i, x) in xs.iter().enumerate() {
        sum += x;
        squares += Carried::new(*x) * x;
        if i >= 2 {
            sum -= xs[i - 2];
            squares -= Carried::new(xs[i - 2]) * xs[i - 2];
        }
    }
    (squares - sum * sum / 2.0).get()
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn rolling_squares_is_accurate() {
        let xs = [1_000_000_000.5, 1_000_000_000.0, 1.0, 3.0];
        let got: f64 = crate::rolling_squares(&xs);
        let truth = 2.0;
        assert!((got - truth).abs() <= 2e-15, "got and true: {:?}", (got, truth));
    }
}
