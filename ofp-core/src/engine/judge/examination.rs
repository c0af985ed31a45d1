//! A path, the points tried on it, and what was found: the data that the judge's steps share.

use rustc_hash::FxHashMap;

use super::draw::{Space, Standing};
use super::loss::Grade;
use super::lower::Lowered;
use super::path::Path;
use super::states::States;
use crate::engine::Origin;
use crate::engine::eval::{Batch, Exact, Point};
use crate::engine::graph::Expr;
use crate::model::NodeId;

/// The least and the greatest size that an input is known to have.
pub type Sizes = [f64; 2];

/// One output, and its true values at some points.
pub struct Checked<'g> {
    /// The output's node.
    pub node: NodeId,
    /// Its expression.
    pub expr: Expr<'g>,
    /// Points of the batch, with the true value and the error there, worst first.
    pub results: Vec<(usize, Exact, f64)>,
    /// For some of the failing points, how much the failure matters.
    pub(super) grades: FxHashMap<usize, Grade>,
    /// Whether the code recovers a rounding error, and this is one: zero over the reals.
    pub(super) measures_rounding: bool,
}

impl Checked<'_> {
    /// Whether it was found to fail seriously at point `at` of the batch.
    pub fn is_serious(&self, at: usize) -> bool {
        self.grades.get(&at).is_some_and(|grade| grade.is_serious)
    }
}

/// A path, the points tried on it, and what was found.
pub struct Examination<'g, 'a> {
    /// The path.
    pub path: Path<'a>,
    /// Its expressions.
    pub lowered: Lowered<'g>,
    /// The nodes taken as exact.
    pub frozen: Vec<NodeId>,
    /// Points that take the path; recorded calls come first.
    pub batch: Batch<'g>,
    /// The outputs.
    pub outputs: Vec<Checked<'g>>,
    /// How many of the points were recorded.
    pub(super) recorded: usize,
    /// Where each point comes from.
    pub(super) standings: Vec<Standing>,
    /// The states that can occur.
    pub(super) states: States,
    /// The error in ulps above which a result fails.
    pub(super) tolerance: f64,
    /// The expressions of all outputs, examined or not.
    pub(super) roots: Vec<Expr<'g>>,
    /// Whether rounding chose this path at a failing point whose true path is not known.
    pub(super) has_strayed: std::cell::Cell<bool>,
    /// The sizes that each input is known to have, once they are needed.
    pub(super) known_sizes: std::cell::OnceCell<Vec<Sizes>>,
}

impl<'g> Examination<'g, '_> {
    pub(super) fn expr(&self, id: NodeId) -> Expr<'g> {
        self.lowered.exprs[id as usize]
    }

    pub(super) fn space(&self) -> Space<'_, 'g> {
        Space {
            trace: self.path.trace,
            lowered: &self.lowered,
            states: &self.states,
            roots: &self.roots,
        }
    }

    /// Where point `at` of the batch lies.
    pub fn origin(&self, at: usize) -> Origin {
        self.standings[at].origin
    }

    /// Whether users can be expected to pass point `at`: a test made it, the declared domain holds
    /// it, or it is a recorded call moved as real data are.
    pub fn is_plausible(&self, at: usize) -> bool {
        self.standings[at].is_plausible
    }

    /// Whether a test that fails made the call at point `at`.
    pub(super) fn is_failing(&self, at: usize) -> bool {
        (self.standings[at].sample).is_some_and(|it| self.path.trace.samples[it].is_failing)
    }

    /// Adds points to the batch, and gives their indices.
    pub(super) fn add_points(
        &mut self,
        points: Vec<Point>,
        are_plausible: bool,
    ) -> std::ops::Range<usize> {
        let (first, recorded) = (self.batch.points.len(), &self.batch.points[..self.recorded]);
        let standings: Vec<_> = points
            .iter()
            .map(|it| self.space().standing(it, are_plausible, recorded))
            .collect();
        if !points.is_empty() {
            self.batch = Batch::new([std::mem::take(&mut self.batch.points), points].concat());
        }
        self.standings.extend(standings);
        first..self.standings.len()
    }

    /// The value of node `id` at point `at`: for a recorded call, what the user's build computed.
    pub(super) fn got(&self, id: NodeId, at: usize) -> f64 {
        match self.standings[at].sample {
            Some(sample) => self.path.trace.samples[sample].values[id as usize],
            None => self.batch.column(self.expr(id)).values[at],
        }
    }

    /// The first node that computes `e`.
    pub fn node_of(&self, e: Expr<'g>) -> NodeId {
        let mut exprs = self.lowered.exprs.iter();
        exprs.position(|&other| other == e).unwrap_or_default() as NodeId
    }
}
