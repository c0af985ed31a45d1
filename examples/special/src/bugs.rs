//! The real bugs that the paper studies, each as the formula that the library evaluated.

use ofp_runtime::ofp_guard;

use crate::library::*;

/// SciPy 4034: the Rayleigh distribution function.
#[ofp_guard(domain(x = 0.0..=10.0), patch = "rayleigh_cdf")]
pub fn rayleigh_cdf(x: f64) -> f64 {
    1.0 - (-x * x / 2.0).exp()
}

/// SciPy 4034: the Rayleigh quantile.
#[ofp_guard(domain(q = 0.0..=0.99), patch = "rayleigh_ppf")]
pub fn rayleigh_ppf(q: f64) -> f64 {
    (-2.0 * (1.0 - q).ln()).sqrt()
}

/// SciPy 3547: the inverse of `erfc`.
#[ofp_guard(domain(y = 1e-300..=0.5), patch = "erfcinv")]
pub fn erfcinv(y: f64) -> f64 {
    normal_ppf((2.0 - y) / 2.0) / std::f64::consts::SQRT_2
}

/// SciPy 3545: the Lévy distribution function.
#[ofp_guard(domain(x = 0.001..=10.0), patch = "levy_cdf")]
pub fn levy_cdf(x: f64) -> f64 {
    2.0 * (1.0 - normal_cdf(1.0 / x.sqrt()))
}

/// SciPy 3545: the Lévy quantile.
#[ofp_guard(domain(q = 1e-300..=0.5), patch = "levy_ppf")]
pub fn levy_ppf(q: f64) -> f64 {
    let v = normal_ppf(1.0 - q / 2.0);
    1.0 / (v * v)
}

/// GSL 43259: the second relative exponential.
#[ofp_guard(domain(x = -5.0..=5.0), patch = "exprel_2")]
pub fn exprel_2(x: f64) -> f64 {
    2.0 * (x.exp() - 1.0 - x) / (x * x)
}

/// GSL 43259: the hypergeometric function 0F1 at tiny arguments.
#[ofp_guard(domain(c = 1e-220..=1e-170, x = 1e-245..=1e-135), patch = "hyperg_0f1")]
pub fn hyperg_0f1(c: f64, x: f64) -> f64 {
    let nu = 1.0 - c;
    let z = 2.0 * x.sqrt();
    let reflected = 2.0 / std::f64::consts::PI * (std::f64::consts::PI * nu).sin();
    gamma(c) * x.powf(nu / 2.0) * (bessel_inu(nu, z) + reflected * bessel_knu(nu, z))
}

/// GSL 43259: the upper incomplete gamma function at tiny arguments.
#[ofp_guard(domain(a = 1e-15..=1e-10, x = 1e-70..=1e-40), patch = "gamma_inc_q")]
pub fn gamma_inc_q(a: f64, x: f64) -> f64 {
    1.0 - (a * x.ln() - x - lgamma(1.0 + a)).exp() * (1.0 + x / (a + 1.0))
}

/// GSL 43259: the elliptic integral of the third kind, whose cube underflows.
#[ofp_guard(domain(phi = 4e-119..=5e-119, k = 2e-138..=3e-138, n = 1e251..=2e251), patch = "ellint_p")]
pub fn ellint_p(phi: f64, k: f64, n: f64) -> f64 {
    let s = phi.sin();
    let u = 1.0 - s * s;
    let v = 1.0 - k * k * s * s;
    s * carlson_rf(u, v, 1.0) - n / 3.0 * s.powi(3) * carlson_rj(u, v, 1.0, 1.0 + n * s * s)
}
