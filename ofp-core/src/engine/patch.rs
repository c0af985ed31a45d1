//! What the engine answers when it is asked for a repair.

pub use super::graph::Portable;
use super::outcome::CallReading;
use crate::model::Splice;

/// One replaced expression of a patch.
#[derive(Clone, Debug, PartialEq)]
pub struct Replacement {
    /// How it is joined to the user's code.
    pub splice: Splice,
    /// For each piece, where it applies and its mathematics.
    pub regions: Vec<(String, String)>,
    /// The largest sampled error where the patch answers, before the patch, in ulps.
    pub ulps_before: f64,
    /// The same after it.
    pub ulps_after: f64,
    /// At how many fresh inputs it was verified.
    pub inputs_verified: usize,
    /// Its estimated run time on ordinary inputs, as a multiple of the original's.
    pub cost: f64,
    /// Why the fix is needed and how it works, in one line.
    pub reason: String,
    /// The cure as one expression in the user's names, if it is that short.
    pub suggestion: Option<String>,
    /// Whether the same code, with the float type's name changed, is right at either type.
    pub suits_any_float: bool,
    /// Its items in the module: constants, and the function that the splice names.
    pub code: String,
    /// Its `#[test]` function in the module.
    pub test: String,
    /// Arguments of the splice's function at which the original fails, each with the true value.
    pub examples: Vec<(Vec<f64>, f64)>,
    /// The replaced expression and its answer, for the engine to run again; `None` for a whole body.
    pub model: Option<Portable>,
}

/// A verified patch for one function.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// The module's text from its `//!` docs on, tests included.
    pub module: String,
    /// What it replaces.
    pub replacements: Vec<Replacement>,
    /// The guarded callees whose bodies it relies on, as indices into the record's functions.
    pub callees: Vec<usize>,
    /// The unguarded calls whose meaning it relies on.
    pub calls: Vec<CallReading>,
}

/// The result of trying to repair one function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Repair {
    /// The patch, if one passed verification.
    pub patch: Option<Patch>,
    /// Why there is none, or which errors remain outside it.
    pub remarks: Vec<String>,
    /// The error in ulps of the function's own output at the finding's input, with the patch.
    pub ulps_after: Option<f64>,
    /// Error against input, for each expression with a finding.
    pub plots: Vec<Plot>,
}

/// Error against one input, with the others held at a failing point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plot {
    /// The expression.
    pub expression: String,
    /// The quantity on the horizontal axis, such as `x` or `x - 1`.
    pub axis: String,
    /// The other inputs and their values.
    pub held: Vec<(String, f64)>,
    /// In order along the axis, spread evenly over its logarithm; either sign.
    pub points: Vec<PlotPoint>,
}

/// One point of a [`Plot`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlotPoint {
    /// The position on the axis; never zero.
    pub at: f64,
    /// The original's error in ulps.
    pub before: f64,
    /// The patch's error in ulps; `None` outside its regions.
    pub after: Option<f64>,
}
