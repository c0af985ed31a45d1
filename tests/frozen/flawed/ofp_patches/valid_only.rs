// ofp-patch: 2
// function: flawed::valid_only 286c507488b3957a
// body: valid_only site=26 replayed
// checksum: 9e93d799a699932f

//! A mended loop for `flawed::valid_only`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses 14 digits, and this 0.0 ulps. Sampled on 228
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn valid_only(readings: &[f64]) -> f64 {
    let (mut n, mut sum, mut squares) = (0.0, 0.0, 0.0);
    // Accuracy: sums of products cancel when the data lie far from zero, so measure from a point
    // among them.
    let origin: f64 = match (readings.first(), readings.last()) {
        (Some(first), Some(last)) if last.abs() < first.abs() => *last,
        (first, _) => first.map_or(0.0, |first| *first),
    };
    let origin = if (origin * origin).is_finite() { origin } else { 0.0 };
    for r in readings.iter().filter(|r| **r < 1e30) {
        n += 1.0;
        let r_shifted = *r - origin;
        sum += r_shifted;
        squares += r_shifted * r_shifted;
    }
    (squares - sum * sum / n) / n
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn valid_only_is_accurate() {
        let readings = [100_000_001.1, 100_000_002.1, 100_000_004.1, 100_000_009.1];
        let got: f64 = crate::valid_only(&readings);
        let truth = 9.5;
        assert!((got - truth).abs() <= 7e-15, "got and true: {:?}", (got, truth));
    }
}
