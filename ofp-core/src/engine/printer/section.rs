//! One replaced expression, as the printer needs it.

use crate::engine::eval::Point;
use crate::engine::graph::{Expr, Printer};
use crate::engine::verify::Plan;
use crate::model::{FloatType, Splice};

/// An input at which a piece mends the original.
#[derive(Clone)]
pub struct Example {
    /// The value of each of the expression's variables.
    pub point: Point,
    /// The true value.
    pub truth: f64,
    /// The piece's error, in ulps.
    pub ulps: f64,
}

/// What verification found.
#[derive(Clone, Default)]
pub struct Evidence {
    /// For each piece, why it is there.
    pub reasons: Vec<String>,
    /// Inputs for the regression test, from everyday ones outwards.
    pub examples: Vec<Example>,
    /// The largest error of the original where the patch answers, in ulps.
    pub ulps_before: f64,
    /// The same for the patch.
    pub ulps_after: f64,
    /// At how many fresh inputs it was verified.
    pub inputs_verified: usize,
    /// Whether those were all the inputs at which it answers.
    pub is_exhaustive: bool,
    /// Its estimated time on ordinary inputs, as a multiple of the original's.
    pub slowdown: f64,
}

/// One replaced expression.
pub struct Section<'g> {
    /// How it is joined to the user's code.
    pub splice: Splice,
    /// The expression as the user wrote it.
    pub source: String,
    /// The same in terms of its variables.
    pub original: Expr<'g>,
    /// What stands in for it.
    pub plan: Plan<'g>,
    /// The values that the function takes, in order, each with the source that gives it.
    pub parameters: Vec<(Expr<'g>, String)>,
    /// The user's functions that it takes: what each computes, and its name as written.
    pub calls: Vec<(String, String)>,
    /// Names the parameters.
    pub printer: Printer<'g>,
    /// The user's names for other values.
    pub preferred: Vec<(Expr<'g>, String)>,
    /// Whether the function may compute the original itself, since that gives the same bits.
    pub may_repeat_original: bool,
    /// Whether the expression lies in a closure.
    pub is_in_closure: bool,
    /// What verification found.
    pub evidence: Evidence,
}

impl<'g> Section<'g> {
    /// The type of the function's arguments and result.
    pub(super) fn float(&self) -> FloatType {
        self.splice.float
    }

    /// The calls in the plan to the callee of this name.
    pub(super) fn calls_to(&self, name: &str) -> Vec<Expr<'g>> {
        let mut nodes = self.nodes();
        nodes.retain(|e| e.callee().is_some_and(|callee| callee.name() == name));
        nodes
    }

    /// Every node that the function computes.
    pub(super) fn nodes(&self) -> Vec<Expr<'g>> {
        let is_parameter = |e: Expr<'g>| self.printer.names.contains_key(&e);
        let mut nodes = crate::engine::graph::order(&self.plan.reads(), is_parameter);
        nodes.retain(|&e| !is_parameter(e));
        nodes
    }
}

/// An error in ulps, to two digits and never rounded down.
pub fn significant(ulps: f64) -> String {
    if ulps < 1e3 {
        format!("{:.1}", (ulps * 10.0).ceil() / 10.0)
    } else {
        format!("{:.1e}", ulps * 1.05)
    }
}
