//! Each function as a textbook writes it.

use ofp_runtime::ofp_guard;

/// Tends to 1/2 at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "cos_x2")]
pub fn cos_x2(x: f64) -> f64 {
    (1.0 - x.cos()) / (x * x)
}

/// Tends to `x` at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "exp_2")]
pub fn exp_2(x: f64) -> f64 {
    (x.exp() - 2.0 + (-x).exp()) / x
}

/// The tangent of the half angle.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "cos_sin")]
pub fn cos_sin(x: f64) -> f64 {
    (1.0 - x.cos()) / x.sin()
}

/// A small step in the sine, near its maximum.
#[ofp_guard(domain(x = 1.0708..=2.0708), patch = "sin_sin")]
pub fn sin_sin(x: f64) -> f64 {
    (x + 1e-6).sin() - x.sin()
}

/// A small step in the tangent.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "tan_tan")]
pub fn tan_tan(x: f64) -> f64 {
    (x + 1e-6).tan() - x.tan()
}

/// A small step in the cosine, near its maximum.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "cos_cos")]
pub fn cos_cos(x: f64) -> f64 {
    (x + 1e-6).cos() - x.cos()
}

/// Twice the hyperbolic sine.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "exp_exp")]
pub fn exp_exp(x: f64) -> f64 {
    x.exp() - (-x).exp()
}

/// Tends to `x` at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "exp_1")]
pub fn exp_1(x: f64) -> f64 {
    x.exp() - 1.0
}

/// Two poles that cancel at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "x_tan")]
pub fn x_tan(x: f64) -> f64 {
    1.0 / x - 1.0 / x.tan()
}

/// Tends to -1 at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "log_log")]
pub fn log_log(x: f64) -> f64 {
    (1.0 - x).ln() / (1.0 + x).ln()
}

/// Minus twice the inverse hyperbolic tangent.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "log_x")]
pub fn log_x(x: f64) -> f64 {
    ((1.0 - x) / (1.0 + x)).ln()
}

/// Tends to the square root of 2 at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "sqrt_exp")]
pub fn sqrt_exp(x: f64) -> f64 {
    (((2.0 * x).exp() - 1.0) / (x.exp() - 1.0)).sqrt()
}

/// Tends to -1/2 at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "sin_tan")]
pub fn sin_tan(x: f64) -> f64 {
    (x - x.sin()) / (x - x.tan())
}

/// Tends to 1 at 0.
#[ofp_guard(domain(x = -0.5..=0.5), patch = "exp_x")]
pub fn exp_x(x: f64) -> f64 {
    (x.exp() - 1.0) / x
}

/// Tends to 1/2 at 1.
#[ofp_guard(domain(x = 0.5..=1.5), patch = "x_x2")]
pub fn x_x2(x: f64) -> f64 {
    (x - 1.0) / (x * x - 1.0)
}
