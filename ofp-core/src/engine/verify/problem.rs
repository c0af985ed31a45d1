//! One expression to repair, with the inputs that it meets.

use super::harm::{is_just_past_one, passes_one};
use crate::engine::cures::Toolbox;
use crate::engine::eval::{Batch, Extent, Point, truths};
use crate::engine::graph::{Expr, Printer};
use crate::engine::judge::weight;
use crate::model::FloatType;

/// A domain within this magnitude was thought about, and all of it is meant.
const BOUNDED: f64 = 1e15;

/// An error this many times the tolerance is serious: three digits, at a tolerance of 8 ulps.
pub const ONLY_SERIOUS: f64 = 128.0;

/// Whether the user declared a range for this input that takes in any size.
pub fn is_unbounded(extent: &Extent) -> bool {
    extent.declared && extent.high.max(-extent.low) > BOUNDED
}

/// One expression to repair.
#[derive(Clone)]
pub struct Problem<'g> {
    /// The original.
    pub root: Expr<'g>,
    /// Its variables, by index.
    pub inputs: Vec<Expr<'g>>,
    /// The range searched, for each of them.
    pub extents: Vec<Extent>,
    /// Tests that a patch must make before it applies.
    pub required: Vec<Expr<'g>>,
    /// Tests that held on the way to the expression. A patch need not help where they fail.
    pub context: Vec<Expr<'g>>,
    /// The inputs that the user's tests gave it.
    pub tested: Vec<Point>,
    /// Inputs at which the function has a serious finding.
    pub serious: Vec<Point>,
    /// Other inputs that the search took to be plausible.
    pub plausible: Vec<Point>,
    /// What a patch can call.
    pub toolbox: Toolbox,
    /// The error in ulps that is acceptable.
    pub tolerance: f64,
    /// Whether a patch is to change only results that are seriously wrong, since others are relied on.
    pub is_cautious: bool,
    /// Names the inputs.
    pub printer: Printer<'g>,
}

impl<'g> Problem<'g> {
    /// The type of the result.
    pub fn float(&self) -> FloatType {
        self.root.float()
    }

    /// Whether the user declared the range of every input.
    pub fn is_declared(&self) -> bool {
        self.extents.iter().all(|extent| extent.declared)
    }

    /// Whether every error in the range is to be mended, even one that the function's own sensitivity
    /// explains: the user has named a range, and it is bounded.
    pub fn wants_everything(&self) -> bool {
        self.is_declared() && !self.is_vast()
    }

    /// Whether the user has declared a range that takes in any size. Its measure is the share of all floats.
    pub fn is_vast(&self) -> bool {
        self.is_declared() && self.extents.iter().any(is_unbounded)
    }

    /// Whether the patch is for the user's own source, where each line is felt, and not for a module.
    pub fn is_in_place(&self) -> bool {
        !self.toolbox.widening.runtime
    }

    /// Whether it is enough to remove the serious loss: the fix is in place, and no declared domain
    /// asks for more.
    pub fn settles_for_less(&self) -> bool {
        self.is_in_place() && !self.is_declared()
    }

    /// Whether an accurate result that a test saw may not move away from the truth. A fix in place
    /// is put to the tests themselves, and derived again with caution if one breaks.
    pub fn spares_tests(&self) -> bool {
        !self.is_declared() && (!self.is_in_place() || self.is_cautious)
    }

    /// Whether the range is vast in several inputs, so that some corner of it will always fail.
    pub fn is_boundless(&self) -> bool {
        self.is_vast() && self.inputs.len() > 1
    }

    /// Whether a serious finding is a result that is only just past ±1, where the true one is not.
    pub fn breaks_a_bound(&self) -> bool {
        let batch = Batch::new(self.serious.clone());
        let got = batch.column(self.root);
        let is_past = |&i: &usize| is_just_past_one(self.float(), got.values[i]);
        let mut past = (0..batch.points.len()).filter(is_past);
        past.any(|i| {
            truths(self.root, &batch, i..=i)[0]
                .finite()
                .is_some_and(|truth| passes_one(truth, got.values[i]))
        })
    }

    /// Whether a point lies in the range searched.
    pub fn is_in_range(&self, point: &[f64]) -> bool {
        let holds =
            |(extent, &x): (&Extent, &f64)| extent.contains(x) || x == 0.0 && extent.reaches_zero();
        self.extents.iter().zip(point).all(holds)
    }

    /// How many inputs candidates are first compared at: fewer where true values are dear.
    pub fn sample_size(&self) -> usize {
        let most = if self.inputs.len() == 1 { 700 } else { 1200 };
        (120_000 / weight(&[self.root])).clamp(200, most)
    }

    /// A problem over `root` with no tests to go by, on these declared ranges.
    #[cfg(test)]
    pub fn on(root: Expr<'g>, ranges: &[(f64, f64)]) -> Self {
        let float = root.float();
        let extent = |&(low, high): &(f64, f64)| Extent {
            low,
            high,
            float,
            declared: true,
            ..Extent::default()
        };
        let inputs: Vec<_> = (0..ranges.len())
            .map(|k| root.graph.var_in(float, k))
            .collect();
        Self {
            root,
            printer: Printer::new(
                inputs
                    .iter()
                    .copied()
                    .zip(["x", "y", "z", "w"].map(String::from)),
            ),
            inputs,
            extents: ranges.iter().map(extent).collect(),
            required: Vec::new(),
            context: Vec::new(),
            tested: Vec::new(),
            serious: Vec::new(),
            plausible: Vec::new(),
            toolbox: Toolbox::default(),
            tolerance: 8.0,
            is_cautious: false,
        }
    }
}
