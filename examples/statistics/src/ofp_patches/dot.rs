// ofp-patch: 2
// function: statistics::dot f05f9bf4f7782983
// body: dot site=0 replayed
// checksum: dff1578b86ce15d3

//! A mended loop for `statistics::dot`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `the same sums, with their rounding errors`.
///
/// On the data of the finding the original loses 16 digits, and this 0.0 ulps. Sampled on 232
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    use ofp_runtime::numbers::Carried;
    // Accuracy: the sums cancel by more digits than f64 has, so carry their rounding errors up to
    // that point.
    xs.iter().zip(ys).map(|(x, y)| Carried::new(*x) * y).sum::<Carried>().get()
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn dot_is_accurate() {
        let xs = [1.000_000_000_931_322_6, 1.0, 1.0];
        let ys = [1.000_000_000_931_322_6, -1.0, -1.862_645_149_230_957e-9];
        let got: f64 = crate::dot(&xs, &ys);
        let truth = 8.673_617_379_884_035e-19;
        assert!((got - truth).abs() <= 8e-34, "got and true: {:?}", (got, truth));
    }
}
