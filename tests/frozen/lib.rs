//! A crate with patches in format 1. Never regenerate them: they stand for those users have committed.

mod ofp_patches;

use ofp_runtime::ofp_guard;

const RATE: f64 = 2.0;

#[ofp_guard(relied_on = "ec4f17ac6c140449")]
fn growth(x: f64) -> f64 {
    x.exp()
}

#[ofp_guard(domain(x = -1.0..=1.0), patch = "gain")]
pub fn gain(x: f64) -> f64 {
    (growth(RATE * x) - 1.0) / x
}

fn cosine(x: f64) -> f64 {
    x.cos()
}

#[ofp_guard(domain(x = -1.0..=1.0), patch = "versine")]
pub fn versine(x: f64) -> f64 {
    (1.0 - cosine(x)) / (x * x)
}

#[test]
fn the_patches_apply() {
    assert!((gain(1e-20) - 2.0).abs() < 1e-15);
    assert!((versine(1e-9) - 0.5).abs() < 1e-15);
}
