// ofp-patch: 2
// function: statistics::mean cb9e59ad2c284006
// body: mean site=3 replayed
// checksum: 8b8189c1129b0577

//! A mended loop for `statistics::mean`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `a + b = fl(a + b) + error, exactly (Knuth's two-sum)`.
///
/// On the data of the finding the original loses 26 ulps, and this 0.0 ulps. Sampled on 246 further
/// data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn mean(xs: &[f64]) -> f64 {
    let mut total = 0.0;
    // Accuracy: each addition rounds, and a sum collects those errors, so add them up too and put
    // them back.
    let add = |sum: f64, term: f64, lost: &mut f64| {
        let next = sum + term;
        let taken = next - sum;
        *lost += (sum - (next - taken)) + (term - taken);
        next
    };
    let corrected = |sum: f64, lost: f64| if lost.is_finite() { sum + lost } else { sum };
    let mut total_lost = 0.0;
    for x in xs {
        total = add(total, *x, &mut total_lost);
    }
    corrected(total, total_lost) / xs.len() as f64
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn mean_is_accurate() {
        let xs = [0.1].repeat(256);
        let got: f64 = crate::mean(&xs);
        let truth = 0.1;
        assert!((got - truth).abs() <= 6e-17, "got and true: {:?}", (got, truth));
    }
}
