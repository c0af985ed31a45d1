//! What the engine answers when it is asked for a repair.

use super::outcome::{CallReading, Diagnosis};
use super::printer::{Check, Formula};
use crate::model::Splice;

/// Verified changes to the user's code, which can be written as a patch module or into its source.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fix {
    /// What it changes.
    pub edits: Vec<Edit>,
    /// The guarded callees whose bodies it relies on, as indices into the record's functions.
    pub callees: Vec<usize>,
    /// The unguarded calls whose meaning it relies on.
    pub calls: Vec<CallReading>,
    /// Whether the function still magnifies the errors of its inputs noticeably.
    pub is_sensitive: bool,
}

/// One change of a fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    /// The function that it changes, as an index into the record's.
    pub function: usize,
    /// Its place there, and the values that it reads.
    pub splice: Splice,
    /// Why it is needed and how it works, in one line.
    pub reason: String,
    /// What stands in that place.
    pub cure: Cure,
    /// For each piece, where it applies and its mathematics.
    pub regions: Vec<(String, String)>,
    /// The largest sampled error where the cure answers, without it, in ulps.
    pub ulps_before: f64,
    /// The same with it.
    pub ulps_after: f64,
    /// At how many fresh inputs it was verified.
    pub inputs_verified: usize,
    /// Its estimated run time on ordinary inputs, as a multiple of the original's.
    pub cost: f64,
}

/// The new code of an edit.
#[derive(Clone, Debug, PartialEq)]
pub enum Cure {
    /// For one expression.
    Formula(Formula),
    /// For a function with a loop.
    Loop(MendedLoop),
}

/// A copy of a function in which a loop is mended.
#[derive(Clone, Debug, PartialEq)]
pub struct MendedLoop {
    /// Its source, from the signature on.
    pub text: String,
    /// How many digits the original loses on the data of the finding.
    pub digits_lost: f64,
    /// A call that the original fails and this passes, if a test can make one.
    pub check: Option<Check>,
}

impl Edit {
    /// Its cure, if it replaces an expression.
    pub fn formula(&self) -> Option<&Formula> {
        match &self.cure {
            Cure::Formula(formula) => Some(formula),
            Cure::Loop(_) => None,
        }
    }

    /// Its cure, if it mends a loop.
    pub fn mended_loop(&self) -> Option<&MendedLoop> {
        match &self.cure {
            Cure::Formula(_) => None,
            Cure::Loop(mended) => Some(mended),
        }
    }
}

/// The result of trying to repair one function.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Repair {
    /// The fix, if one passed verification.
    pub patch: Option<Fix>,
    /// Why there is none, or which errors remain outside it.
    pub remarks: Vec<String>,
    /// The error in ulps of the function's own output at the finding's input, with the patch.
    pub ulps_after: Option<f64>,
    /// Error against input, for each expression with a finding.
    pub plots: Vec<Plot>,
}

impl Repair {
    /// Whether the first finding of `diagnosis` is known to remain with the fix.
    pub fn leaves(&self, diagnosis: &Diagnosis, tolerance: f64) -> bool {
        let measured = diagnosis.finding().zip(self.ulps_after);
        measured.is_some_and(|(finding, after)| finding.remains(after, tolerance))
    }
}

/// Error against one input, with the others held at a failing point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plot {
    /// The expression.
    pub expression: String,
    /// The input that varies, as the user wrote it.
    pub axis: String,
    /// The value of that input from which positions on the axis are measured.
    pub centre: f64,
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
