//! Diagnosis and repair: from a function's traces to a verdict and a verified patch.

mod algebra;
mod diagnose;
mod emit;
mod eval;
mod graph;
mod outcome;
mod patch;
#[cfg(test)]
mod properties;
mod propose;
mod repair;
mod select;
mod verify;

pub use diagnose::{diagnose, has_held_inputs, inputs_of, judge_call, moves_of, true_results};
pub use eval::operate;
pub use graph::is_standard_constant;
pub use outcome::*;
pub use patch::*;
pub use repair::{error_with, recorded_results, repair};
