//! The special functions that an opaque call can be recognised as.

mod families;
pub mod formula;
mod numerics;

use std::sync::LazyLock;

pub use formula::{Formula, parse};
use rug::Float;

/// One special function. Formulas are Rust expressions over `x` (the last argument), `a`, `b`,
/// `c` (the earlier ones), `pi`, and calls written `name(..)` to `f64` methods and other entries.
#[derive(Debug)]
pub struct Entry {
    /// Its name in declarations and reports.
    pub name: &'static str,
    /// What it is, in a few words.
    pub description: &'static str,
    /// How many arguments it takes.
    pub arity: usize,
    /// Its value with a relative error under `2^(4 - precision)`; NaN where it is not real.
    pub value: fn(arguments: &[Float], precision: u32) -> Float,
    /// Its first `terms` Taylor coefficients in the last argument; `None` at a singular point.
    pub taylor: fn(arguments: &[Float], terms: usize, precision: u32) -> Option<Vec<Float>>,
    /// Its expansion at a pole, branch point or infinity of the last argument.
    pub singular: fn(arguments: &[Float], terms: usize, precision: u32) -> Option<Vec<Part>>,
    /// A formula for its derivative by the last argument.
    pub derivative: Option<&'static str>,
    /// Formulas that equal it: reflections, complements and recurrences.
    pub identities: &'static [&'static str],
    /// The function of the `libm` crate that computes it.
    pub libm: Option<&'static str>,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Entry {}

impl std::hash::Hash for Entry {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// One summand of an expansion: `factor * sum(coefficients[i] * t^(first + i))`, where `t` is
/// `x - x0` at a finite point and `1 / x` at infinity.
#[derive(Clone, Debug)]
pub struct Part {
    /// A formula over `x` and `t`, such as `1`, `ln(t)`, `sqrt(t)` or `exp(-x * x)`.
    pub factor: String,
    /// The power of `t` in the first term.
    pub first: i32,
    /// The coefficients. The terms after them are unknown, not zero.
    pub coefficients: Vec<Float>,
}

/// Every entry.
pub fn entries() -> &'static [&'static Entry] {
    static ALL: LazyLock<Vec<&Entry>> =
        LazyLock::new(|| families::FAMILIES.iter().copied().flatten().collect());
    &ALL
}

/// The entry of this name.
pub fn find(name: &str) -> Option<&'static Entry> {
    entries().iter().copied().find(|entry| entry.name == name)
}
