//! Functions that compute another formula with the feature `alt`.
#![deny(warnings)]

use ofp_runtime::ofp_guard;

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn statement(x: f64) -> f64 {
    #[allow(unused_mut)]
    let mut y = x.exp();
    #[cfg(feature = "alt")]
    {
        y *= 2.0;
    }
    y - 1.0
}

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn arms(x: f64) -> f64 {
    #[cfg(not(feature = "alt"))]
    let y = x.exp() - 1.0;
    #[cfg(feature = "alt")]
    let y = 2.0 * x.exp() - 1.0;
    y
}

#[cfg(not(feature = "alt"))]
#[ofp_guard]
fn twin(x: f64) -> f64 {
    x.exp()
}

#[cfg(feature = "alt")]
fn twin(x: f64) -> f64 {
    2.0 * x.exp()
}

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn callee(x: f64) -> f64 {
    twin(x) - 1.0
}

#[ofp_guard]
fn switching(x: f64) -> f64 {
    #[cfg(feature = "alt")]
    let x = x + std::f64::consts::LN_2;
    x.exp()
}

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn inside_callee(x: f64) -> f64 {
    switching(x) - 1.0
}

pub mod once {
    pub fn exp(x: f64) -> f64 {
        x.exp()
    }
}

pub mod twice {
    pub fn exp(x: f64) -> f64 {
        2.0 * x.exp()
    }
}

#[cfg(not(feature = "alt"))]
use once::exp;
#[cfg(feature = "alt")]
use twice::exp;

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn import(x: f64) -> f64 {
    exp(x) - 1.0
}

const SCALE: f64 = if cfg!(feature = "alt") { 2.0 } else { 1.0 };

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn constant(x: f64) -> f64 {
    SCALE * x.exp() - 1.0
}

#[test]
fn each_is_right_in_this_build() {
    let functions = [statement, arms, callee, inside_callee, import, constant];
    for (index, function) in functions.iter().enumerate() {
        for x in [1e-3, 0.3, -0.7, 0.9_f64] {
            assert!((function(x) - (SCALE * x.exp() - 1.0)).abs() < 1e-12, "{index} at {x}");
        }
    }
}
