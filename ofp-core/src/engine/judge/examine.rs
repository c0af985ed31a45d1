//! Searching one path for large errors, and confirming them against true values.

use rustc_hash::FxHashSet;

use super::blame::{BLAMING, Blame, blame};
use super::draw::{Drawn, Space};
use super::examination::{Checked, Examination};
use super::lower::Lowered;
use super::path::Path;
use super::search::weight;
use super::states::States;
use crate::engine::eval::{Batch, Point, Witness};
use crate::engine::graph::{Expr, Graph, order};
use crate::engine::{Cause, Origin};
use crate::model::{Kind, NodeId, Op};

/// The most outputs of one path that are examined.
const OUTPUTS: usize = 16;
/// Operations spent on drawing points in float arithmetic, for a function with one path.
const DRAWING: usize = 300_000;
/// Operations spent on true values.
const CONFIRMING: usize = 40_000;

impl<'g, 'a> Examination<'g, 'a> {
    /// Searches `path` for errors over `tolerance`, with the `frozen` nodes taken as exact.
    pub fn new(graph: &'g Graph, path: Path<'a>, frozen: Vec<NodeId>, tolerance: f64) -> Self {
        let mut this = Self::at(graph, path, frozen, tolerance, |space, share| {
            space.search(DRAWING / share)
        });
        this.round_failing_points();
        this.drop_minor_failures_beyond();
        this
    }

    /// The same at the recorded calls alone, all of which count as plausible.
    pub(super) fn of_calls(
        graph: &'g Graph,
        path: Path<'a>,
        frozen: Vec<NodeId>,
        tolerance: f64,
    ) -> Self {
        Self::at(graph, path, frozen, tolerance, |space, _| {
            let mut drawn = space.recorded();
            drawn
                .standings
                .iter_mut()
                .for_each(|it| it.is_plausible = true);
            drawn
        })
    }

    fn at(
        graph: &'g Graph,
        path: Path<'a>,
        frozen: Vec<NodeId>,
        tolerance: f64,
        draw: fn(Space<'_, 'g>, usize) -> Drawn,
    ) -> Self {
        let lowered = Lowered::new(graph, &path, &frozen);
        let mut this = Self {
            states: States::new(&path, &lowered),
            path,
            lowered,
            frozen,
            batch: Batch::new(Vec::new()),
            outputs: Vec::new(),
            recorded: 0,
            standings: Vec::new(),
            tolerance,
            roots: Vec::new(),
            has_strayed: false.into(),
            known_sizes: Default::default(),
        };
        let mut nodes = this.computed_outputs();
        if let Some(sample) = path
            .trace
            .samples
            .first()
            .filter(|_| !this.frozen.is_empty())
        {
            // A recovered rounding error is zero over the reals, and has no digits of its own to lose.
            let real = Lowered::new(graph, &path, &[]);
            let is_residual =
                |e: Expr<'g>| e.is_sum() && this.is_zero_near(e, real.point_of(sample));
            nodes.retain(|&id| !is_residual(real.exprs[id as usize]));
        }
        this.roots = nodes.iter().map(|&id| this.expr(id)).collect();
        let drawn = draw(this.space(), this.share());
        (this.recorded, this.standings) = (drawn.recorded, drawn.standings);
        this.batch = Batch::new(drawn.points);
        let nodes = this.most_suspect(nodes);
        let budget = CONFIRMING / this.share() / nodes.len().isqrt().max(1);
        this.outputs = nodes.iter().map(|&id| this.confirm(id, budget)).collect();
        this
    }

    /// The part of a function's budget that one of its paths gets.
    pub(super) fn share(&self) -> usize {
        self.path.siblings.len().isqrt().max(1)
    }

    /// The distinct outputs that are computed. An output that is tied to an unfollowed value
    /// brings the factors that are not, since their relative error is its own.
    fn computed_outputs(&self) -> Vec<NodeId> {
        let mut nodes = self.path.trace.outputs.clone();
        if !self.states.tied.is_empty() {
            let space = self.space();
            let tied: Vec<_> = (nodes.iter().take(OUTPUTS).map(|&id| self.expr(id)))
                .filter(|&e| !space.is_independent(e))
                .collect();
            let multiplies = |e: Expr<'_>| matches!(e.op(), Some(Op::Mul | Op::Div | Op::Neg));
            let mut factors = order(&tied, |e| !multiplies(e));
            factors.retain(|&e| !multiplies(e) && !e.is_given() && !e.is_constant());
            let factors = factors.into_iter().take(OUTPUTS);
            nodes.extend(
                factors
                    .filter(|&e| space.is_independent(e))
                    .map(|e| self.node_of(e)),
            );
        }
        let mut distinct = FxHashSet::default();
        nodes.retain(|&id| {
            let e = self.expr(id);
            !e.is_given() && !e.operands().is_empty() && distinct.insert(e)
        });
        nodes
    }

    /// The outputs that a test saw break down, and those with the largest expected errors, every
    /// site before any site's second.
    fn most_suspect(&self, mut nodes: Vec<NodeId>) -> Vec<NodeId> {
        if nodes.len() > OUTPUTS {
            let peak = |id: NodeId| {
                let column = self.batch.column(self.expr(id));
                let breaks = column.values[..self.recorded]
                    .iter()
                    .any(|x| !x.is_finite());
                (
                    breaks,
                    column.errors.iter().copied().fold(0.0, f64::max).to_bits(),
                )
            };
            nodes.sort_by_cached_key(|&id| std::cmp::Reverse(peak(id)));
            let mut places = FxHashSet::default();
            nodes.sort_by_cached_key(|&id| !places.insert(self.path.node(id).place));
            nodes.truncate(places.len().clamp(OUTPUTS, 4 * OUTPUTS));
        }
        nodes
    }

    /// Beyond the range, almost any formula loses a digit somewhere. So an error there counts only
    /// if the output has a serious one, and then only if the problem does not force it.
    fn drop_minor_failures_beyond(&mut self) {
        for output in &mut self.outputs {
            let grades = &output.grades;
            output.results.retain(|(at, _, ulps)| {
                self.standings[*at].origin != Origin::Beyond
                    || *ulps <= self.tolerance
                    || grades.get(at).is_some_and(|grade| grade.is_serious)
            });
        }
    }

    /// Up to `count` plausible points on the path, which depend on `seed`. Those at edges are first.
    pub fn plausible_points(&self, seed: u64, count: usize) -> Vec<Point> {
        self.space().plausible(DRAWING / self.share(), seed, count)
    }

    /// Up to `count` of the ranks at which `output` fails, from worst to mildest, and who is at
    /// fault. Each kind of serious failure is among them.
    pub fn failures(
        &self,
        output: &Checked<'g>,
        tolerance: f64,
        count: usize,
    ) -> Vec<(usize, Blame<'g>)> {
        let count = count.min(BLAMING / weight(&[output.expr])).max(2);
        let values = &self.batch.column(output.expr).values;
        // Where only the user's library is inaccurate, the replay shows nothing to mend.
        let fails = |&rank: &usize| {
            let (at, exact, ulps) = output.results[rank];
            ulps > tolerance && exact.ulps(values[at]) > tolerance
        };
        let failing: Vec<usize> = (0..output.results.len()).filter(fails).collect();
        let is_finite = |rank: &usize| values[output.results[*rank].0].is_finite();
        let serious = |finite: bool| {
            let ranks = failing
                .iter()
                .copied()
                .filter(|&r| output.is_serious(output.results[r].0));
            (ranks.filter(|rank| is_finite(rank) == finite))
                .max_by_key(|&rank| self.precedence(output, rank, f64::INFINITY))
        };
        let mut ranks: Vec<usize> = [false, true].into_iter().filter_map(serious).collect();
        // A NaN of another kind must not hide one at an edge.
        let is_at_edge = |&&rank: &&usize| {
            let at = output.results[rank].0;
            output.is_serious(at) && !is_finite(&rank) && self.is_over_an_edge(output.expr, at)
        };
        let step = failing.len() / (count - ranks.len()).max(1) + 1;
        ranks.extend(failing.iter().find(is_at_edge));
        ranks.extend(failing.iter().step_by(step));
        ranks.sort_unstable();
        ranks.dedup();
        let blamed = |rank: usize| Some((rank, self.blame(output, output.results[rank].0)?));
        ranks.into_iter().filter_map(blamed).collect()
    }

    /// Who is at fault at point `at`; `None` if that is a library function which the user's build
    /// may compute another way, and no recorded call shows how.
    pub(super) fn blame(&self, output: &Checked<'g>, at: usize) -> Option<Blame<'g>> {
        let found = blame(&Witness::new(self.batch.points[at].clone()), output.expr);
        let is_replayed = found.cause == Cause::Library && at >= self.recorded;
        let may_differ = || {
            matches!(found.culprit.op(), Some(Op::Asinh | Op::Acosh))
                || matches!(
                    self.path.node(self.node_of(found.culprit)).kind,
                    Kind::Call { .. }
                )
        };
        (!is_replayed || !may_differ()).then_some(found)
    }
}
