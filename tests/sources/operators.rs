//! Functions whose operators count their uses. Each loses its digits at a small `x`, where its true
//! result is proportional to `x`.

use std::cell::Cell;
use std::ops::{Deref, Index, Mul};

use ofp_runtime::ofp_guard;

pub struct Metered<T> {
    pub value: T,
    pub uses: Cell<u32>,
}

impl<T> Metered<T> {
    fn new(value: T) -> Self {
        Self { value, uses: Cell::new(0) }
    }

    fn count(&self) {
        self.uses.set(self.uses.get() + 1);
    }
}

impl<T> Deref for Metered<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.count();
        &self.value
    }
}

impl Index<usize> for Metered<[f64; 2]> {
    type Output = f64;

    fn index(&self, at: usize) -> &f64 {
        self.count();
        &self.value[at]
    }
}

impl Mul<f64> for &Metered<f64> {
    type Output = f64;

    fn mul(self, factor: f64) -> f64 {
        self.count();
        self.value * factor
    }
}

pub struct Quote {
    pub price: f64,
}

#[ofp_guard]
pub fn by_star(base: f64, x: &Metered<f64>) -> f64 {
    (base + **x).sqrt() - base.sqrt()
}

#[ofp_guard]
pub fn by_field(base: f64, x: &Metered<Quote>) -> f64 {
    (base + x.price).sqrt() - base.sqrt()
}

#[ofp_guard]
pub fn by_index(base: f64, x: &Metered<[f64; 2]>) -> f64 {
    (base + x[1]).sqrt() - base.sqrt()
}

#[ofp_guard]
pub fn by_product(base: f64, x: &Metered<f64>) -> f64 {
    (base + x * 2.0).sqrt() - base.sqrt()
}

#[ofp_guard]
pub fn by_method(base: f64, x: &Metered<f64>) -> f64 {
    (base + x.abs()).sqrt() - base.sqrt()
}

#[ofp_guard]
pub fn read_earlier(x: &Metered<f64>) -> f64 {
    let full = (2.0 * **x).exp();
    assert!(full > 0.0);
    full - 1.0
}

/// Each function's name, its result, and how often it used the operator.
pub fn all(x: f64, step: f64) -> Vec<(&'static str, f64, f64)> {
    fn run<T>(name: &str, x: T, call: impl Fn(&Metered<T>) -> f64) -> (&str, f64, f64) {
        let x = Metered::new(x);
        (name, call(&x), x.uses.get().into())
    }
    let base = 1.5 + step;
    vec![
        run("by_star", x, |x| by_star(base, x)),
        run("by_field", Quote { price: x }, |x| by_field(base, x)),
        run("by_index", [0.0, x], |x| by_index(base, x)),
        run("by_product", x, |x| by_product(base, x)),
        run("by_method", x, |x| by_method(base, x)),
        run("read_earlier", x, read_earlier),
    ]
}

#[test]
fn ordinary() {
    for x in [0.02, 0.3, 0.7] {
        assert!(all(x, 0.0).iter().all(|(_, result, _)| *result > 0.0));
    }
}
