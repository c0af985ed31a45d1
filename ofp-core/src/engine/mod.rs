//! Diagnosis and repair: from a function's traces to a verdict and a verified fix.

mod algebra;
mod cures;
mod eval;
mod fix;
mod graph;
mod judge;
mod outcome;
pub mod printer;
#[cfg(test)]
mod properties;
mod repair;
mod select;
mod verify;

pub use eval::{Real, WORST, trace_cost};
pub use fix::*;
pub use graph::{is_named_for, is_standard_constant};
pub use judge::{Role, Step, Story, TrueValue, story};
pub use judge::{SHAKE, STEPS, TrueResult, drift, shaken, true_results_on};
pub use judge::{
    diagnose, has_held_inputs, inputs_of, judge_call, moves_of, true_results, weighed,
};
pub use outcome::*;
pub use repair::{depends_on_a_type, error_with, recorded_results, repair};
pub use verify::Allowance;
