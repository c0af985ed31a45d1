//! Diagnosis and repair: from a function's traces to a verdict and a verified patch.

mod algebra;
mod diagnose;
mod emit;
mod eval;
mod graph;
mod outcome;
#[cfg(test)]
mod properties;
mod propose;
mod repair;
mod select;

pub use diagnose::diagnose;
pub use outcome::*;
pub use repair::repair;
