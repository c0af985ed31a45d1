//! Statistics and machine learning.

use ofp_runtime::ofp_guard;

/// The softplus of each value.
#[ofp_guard(patch = "softplus")]
pub fn softplus(values: &[f64]) -> Vec<f64> {
    values.iter().map(|x| (1.0 + x.exp()).ln()).collect()
}

/// The logarithm of a sum, from the logarithms of its terms.
#[ofp_guard(patch = "log_sum_exp")]
pub fn log_sum_exp(a: f64, b: f64) -> f64 {
    (a.exp() + b.exp()).ln()
}

/// The entropy of a coin, in nats.
#[ofp_guard(patch = "entropy")]
pub fn entropy(p: f64) -> f64 {
    -p * p.ln() - (1.0 - p) * (1.0 - p).ln()
}

/// The Box-Cox transform.
#[ofp_guard(patch = "box_cox")]
pub fn box_cox(x: f64, lambda: f64) -> f64 {
    if lambda == 0.0 {
        x.ln()
    } else {
        (x.powf(lambda) - 1.0) / lambda
    }
}

/// Half the Poisson deviance of observed and expected counts.
#[ofp_guard(patch = "poisson_deviance")]
pub fn poisson_deviance(counts: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    for &(observed, expected) in counts {
        total += observed * (observed / expected).ln() - (observed - expected);
    }
    total
}
