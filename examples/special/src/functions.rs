//! The 17 functions with library calls that the paper evaluates, on its ranges.

use ofp_runtime::ofp_guard;

use crate::library::*;

/// Tends to 1/2 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "exp_bi")]
pub fn exp_bi(x: f64) -> f64 {
    (bessel_i1(x).exp() - 1.0) / x
}

/// Tends to `x / 4` at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "bj_sin")]
pub fn bj_sin(x: f64) -> f64 {
    (1.0 - bessel_j0(x)) / x.sin()
}

/// Two poles that cancel at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "di_tan")]
pub fn di_tan(x: f64) -> f64 {
    1.0 / dilog(x) - 1.0 / x.tan()
}

/// A ratio of two logarithms near 1.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "log_erf")]
pub fn log_erf(x: f64) -> f64 {
    (1.0 - erf(x)).ln() / (1.0 + x).ln()
}

/// Both terms are `PI * PI / 4` at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "acos_fd")]
pub fn acos_fd(x: f64) -> f64 {
    (x.acos().powi(2) - 3.0 * fermi_dirac_1(x)) / x
}

/// A ratio of two zeros at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "ei")]
pub fn ei(x: f64) -> f64 {
    erf_inv(x).sin() / (x.cos() - x.exp())
}

/// Tends to 1 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "q1_w")]
pub fn q1_w(x: f64) -> f64 {
    (1.0 + legendre_q1(x)) / lambert_w0(x).powi(2)
}

/// Tends to 1/6 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "bj_tan")]
pub fn bj_tan(x: f64) -> f64 {
    (1.0 - sph_j0(x)) / (x * x.tan())
}

/// Tends to -7/18 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "si_tan")]
pub fn si_tan(x: f64) -> f64 {
    (si(x) - x.tan()) / x.powi(3)
}

/// Two double poles that cancel at 0.
#[ofp_guard(domain(x = 1e-100..=0.01), patch = "by_psi")]
pub fn by_psi(x: f64) -> f64 {
    sph_y0(x).powi(2) - trigamma(x)
}

/// Tends to 1/2 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "fdm_log")]
pub fn fdm_log(x: f64) -> f64 {
    (2.0 * fermi_dirac_m1(x) - 1.0) / (1.0 + x).ln()
}

/// Both terms are 1 at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "eq_sqrt")]
pub fn eq_sqrt(x: f64) -> f64 {
    (2.0 * normal_sf(x) - (1.0 + x).sqrt()) / x
}

/// Tends to 1/2 at `E`.
#[ofp_guard(domain(x = 2.7083..=2.7283), patch = "w_var")]
pub fn w_var(x: f64) -> f64 {
    let w = lambert_w0(x);
    (w - 1.0) / (w * w - 1.0)
}

/// Tends to 1/3 at `E`.
#[ofp_guard(domain(x = 2.7083..=2.7283), patch = "w_log")]
pub fn w_log(x: f64) -> f64 {
    let w = lambert_w0(x);
    (w - 1.0) / (w * x.ln() - 1.0)
}

/// Tends to `E` at 0.
#[ofp_guard(domain(x = -0.01..=0.01), patch = "pow_df")]
pub fn pow_df(x: f64) -> f64 {
    (1.0 + dawson(x)).powf(1.0 / x)
}

/// Two logarithms that cancel at 0.
#[ofp_guard(domain(x = 1e-100..=0.01), patch = "chi_ci")]
pub fn chi_ci(x: f64) -> f64 {
    (chi(x) - ci(x)) / (x * x)
}

/// Two poles that cancel at 0.
#[ofp_guard(domain(x = 1e-100..=0.01), patch = "fc_bj")]
pub fn fc_bj(x: f64) -> f64 {
    1.0 / fresnel_c(x) + sph_j1(x) - x.sin() / (x * x)
}
