// ofp-patch: 2
// function: statistics::geometric_mean 5d287a9498b94dbe
// body: geometric_mean site=0 replayed
// checksum: a71b2fe48a48927a

//! A mended loop for `statistics::geometric_mean`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `Π x = rest · step^steps`.
///
/// On the data of the finding the original loses every digit, and this 0.0 ulps. Sampled on 225
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn geometric_mean(xs: &[f64]) -> f64 {
    // Accuracy: a long product leaves the range of the type, so take powers of two out of it and
    // count them.
    let step: f64 = 4_294_967_296.0;
    let in_range = |mut rest: f64, steps: &mut f64| {
        while rest.abs() > step && rest.is_finite() {
            rest /= step;
            *steps += 1.0;
        }
        while rest.abs() * step < 1.0 && rest != 0.0 {
            rest *= step;
            *steps -= 1.0;
        }
        rest
    };
    let mut product_steps = 0.0;
    let product: f64 = xs.iter().fold(1.0, |total, x| in_range(total * *x, &mut product_steps));
    product.powf(1.0 / xs.len() as f64) * step.powf(if product_steps == 0.0 { 0.0 } else { product_steps * (1.0 / xs.len() as f64) })
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn geometric_mean_is_accurate() {
        let xs = [1e10].repeat(64);
        let got: f64 = crate::geometric_mean(&xs);
        let truth = 1e10;
        assert!((got - truth).abs() <= 8e-6, "got and true: {:?}", (got, truth));
    }
}
