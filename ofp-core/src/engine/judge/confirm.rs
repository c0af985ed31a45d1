//! Choosing the points that are worth a true value, which costs a thousand times a float's.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::component::components;
use super::deliberate::deliberate_nodes;
use super::edge::Edge;
use super::everyday::{decade, extremeness, is_typed, oddness, to_decade, to_digits};
use super::examination::{Checked, Examination};
use super::inputs::Source;
use super::loss::SERIOUS_EXCESS;
use super::lower::inputs_under;
use super::search::weight;
use super::sensitivity::Sensitivities;
use super::severity::BOUNDS;
use crate::engine::Origin;
use crate::engine::eval::{Batch, Column, Exact, Point, truths};
use crate::engine::graph::{Expr, order};
use crate::model::{NodeId, Op};

/// The most plausible points whose excess is estimated for one output.
const MOST_SCREENED: usize = 400;
/// How many points are confirmed for each operation that is the first to leave the normal range.
const FOR_EACH_BREAKDOWN: usize = 3;
/// The most oddness that a value from the tests has: that of a number such as 30.
const FAMILIAR: f64 = 2.5;
/// The numbers of digits that a failing point is rounded to.
const ROUNDINGS: [i32; 7] = [1, 2, 3, 4, 6, 9, 12];

/// Every `n`th of `points`, so that about `count` remain.
fn spread(points: &[usize], count: usize) -> impl Iterator<Item = usize> {
    let step = points.len() / count.max(1) + 1;
    points.iter().copied().step_by(step)
}

/// The operations under one output, and their values.
pub(super) struct Parts<'g>(Vec<(Expr<'g>, Rc<Column>)>);

impl<'g> Parts<'g> {
    pub fn new(expr: Expr<'g>, batch: &Batch<'g>) -> Self {
        let nodes = order(&[expr], Expr::is_given).into_iter();
        let computed = nodes.filter(|e| !e.is_given() && !e.operands().is_empty());
        Self(computed.map(|e| (e, batch.column(e))).collect())
    }

    /// Whether the first to break down at point `at` has no zero among its operands to explain that.
    pub fn leaves_range(&self, batch: &Batch<'g>, at: usize) -> bool {
        let is_nonzero = |&it: &Expr<'g>| batch.column(it).values[at] != 0.0;
        self.breakdown(at)
            .is_some_and(|e| e.operands().iter().all(is_nonzero))
    }

    /// The first that gives NaN or infinity at point `at`; failing that, zero or a subnormal.
    pub fn breakdown(&self, at: usize) -> Option<Expr<'g>> {
        let mut parts = self.0.iter();
        let vanishes = |(e, column): &&(Expr<'g>, Rc<Column>)| {
            !e.is_sum() && !e.float().is_normal(column.values[at])
        };
        let found = parts.clone().find(|part| !part.1.values[at].is_finite());
        found.or_else(|| parts.find(vanishes)).map(|part| part.0)
    }
}

impl<'g> Examination<'g, '_> {
    /// Confirms output `node` at the recorded points, those that look worst, and some of the rest,
    /// with about `budget` operations.
    pub(super) fn confirm(&self, node: NodeId, budget: usize) -> Checked<'g> {
        let expr = self.expr(node);
        let (column, parts) = (self.batch.column(expr), Parts::new(expr, &self.batch));
        let quota = (budget / weight(&[expr]) / 3).clamp(3, 70);
        let is_independent = self.space().is_independent(expr);
        let usable =
            (0..self.batch.points.len()).filter(|&at| is_independent || self.standings[at].is_tied);
        let mut chosen: Vec<usize> = (0..self.recorded).collect();
        chosen.sort_by_key(|&at| {
            let is_broken = !self.got(node, at).is_finite() && self.origin(at) == Origin::Test;
            std::cmp::Reverse((self.is_failing(at), is_broken, column.errors[at].to_bits()))
        });
        chosen.truncate(4 * quota);
        let in_range = |&at: &usize| at >= self.recorded && self.origin(at) == Origin::Range;
        let in_range: Vec<usize> = usable.clone().filter(in_range).collect();
        chosen.extend(self.suspects_in_range(&column, &parts, &in_range, quota));
        let is_new = |at: &usize| self.is_plausible(*at) && !chosen.contains(at);
        let mut plausible: Vec<usize> = usable.filter(is_new).collect();
        // A test's own failure is what the user should hear of. Moving it would only repeat it.
        if self.every_test_fails(node) {
            plausible.retain(|&at| self.origin(at) != Origin::Beyond);
        }
        chosen.extend(self.with_excess(expr, &plausible, quota / 4 + 2));
        chosen.extend(self.breaking_down(expr, &parts, &plausible, quota));
        chosen.extend(self.beyond_bounds(expr, &plausible));
        plausible.retain(|&at| self.origin(at) != Origin::Beyond);
        chosen.extend(self.beyond_bounds(expr, &plausible));
        chosen.sort_unstable();
        chosen.dedup();
        let mut checked = Checked {
            node,
            expr,
            results: self.results(node, &chosen),
            grades: FxHashMap::default(),
            measures_rounding: false,
        };
        self.sort(&mut checked);
        checked.measures_rounding = self.is_always_zero(&checked)
            && !deliberate_nodes(&self.lowered, &self.path).is_empty();
        self.grade(&mut checked, quota);
        checked
    }

    /// Whether every call that a test made gets a result with most of its digits wrong.
    fn every_test_fails(&self, node: NodeId) -> bool {
        let (expr, mut tests) = (self.expr(node), 0..self.recorded);
        let (column, limit) = (self.batch.column(expr), expr.float().epsilon().powf(-0.75));
        let fails = |at: usize| {
            let wrong =
                |result: &(usize, Exact, f64)| result.2 > limit && result.1.finite() != Some(0.0);
            column.errors[at] > limit && self.results(node, &[at]).iter().any(wrong)
        };
        tests.all(fails)
    }

    /// Of the points of the range: those with large expected errors, those where a part leaves the
    /// normal range or may be inaccurate by itself, and some of the rest.
    fn suspects_in_range(
        &self,
        column: &Column,
        parts: &Parts<'g>,
        points: &[usize],
        quota: usize,
    ) -> Vec<usize> {
        let all = || points.iter().copied();
        let mut suspects: Vec<usize> = all().filter(|&at| column.errors[at] > 1.5).collect();
        suspects.sort_by(|&a, &b| column.errors[b].total_cmp(&column.errors[a]));
        let mut chosen: Vec<usize> = spread(&suspects, quota).collect();
        chosen.extend(suspects.iter().take(quota / 4));
        chosen.extend(
            all()
                .filter(|&at| parts.breakdown(at).is_some())
                .take(quota),
        );
        let mut hopeless: Vec<usize> = all().filter(|&at| column.errors[at] > 1e15).collect();
        hopeless.sort_by_key(|&at| extremeness(&self.batch.points[at]).to_bits());
        chosen.extend(hopeless.iter().take(4));
        // Rust computes `atanh` by a formula that cancels near -1.
        for (_, part) in parts
            .0
            .iter()
            .filter(|part| part.0.op() == Some(Op::Atanh))
            .take(2)
        {
            let steep = all().filter(|&at| (-f64::MAX..-4.0).contains(&part.values[at]));
            chosen.extend(spread(&steep.collect::<Vec<_>>(), 6));
        }
        chosen.extend(all().take(quota / 2));
        chosen
    }

    /// About `count` of `points` at which the rounding of `expr` seems to outweigh its inputs': the
    /// plainest for each size of excess.
    fn with_excess(&self, expr: Expr<'g>, points: &[usize], count: usize) -> Vec<usize> {
        let column = self.batch.column(expr);
        let is_suspect = |&at: &usize| {
            column.values[at].is_finite() && column.errors[at] > self.serious_ulps(expr, at) / 2.0
        };
        let suspects: Vec<usize> = points.iter().copied().filter(is_suspect).collect();
        let suspects: Vec<usize> = spread(&suspects, MOST_SCREENED.min(25 * count)).collect();
        let moves = Sensitivities::new(expr, &self.batch, &suspects);
        let half_of_the_digits = expr.float().epsilon().powf(-0.5).max(30.0 * SERIOUS_EXCESS);
        let (mut some, mut most) = (Vec::new(), Vec::new());
        for (k, &at) in suspects.iter().enumerate() {
            let floor = expr.float().ulp(column.values[at]);
            let exact: f64 = self
                .timestamps()
                .map(|it| moves.of(self.expr(it), k).abs() * f64::EPSILON)
                .sum();
            match moves.noise[k] / (moves.forced[k] - exact).max(floor) {
                excess if excess < 2.0 * self.serious_excess(expr, at) => {}
                excess if excess < half_of_the_digits => some.push((excess, at)),
                // This includes NaN: where all digits are lost, so are those of the estimate.
                excess => most.push((excess, at)),
            }
        }
        let mut chosen = Vec::new();
        for (mut group, count) in [(some, count / 3 + 1), (most, count / 2 + 1)] {
            group.sort_by(|a, b| b.0.total_cmp(&a.0));
            let group: Vec<usize> = group.into_iter().map(|pair| pair.1).collect();
            chosen.extend(spread(&group, count / 2 + 1));
            chosen.extend(self.plainest(group, count));
        }
        chosen
    }

    /// The plainest of `points` for each operation that leaves the normal range, at most `count`.
    fn breaking_down(
        &self,
        expr: Expr<'g>,
        parts: &Parts<'g>,
        points: &[usize],
        count: usize,
    ) -> Vec<usize> {
        let values = &self.batch.column(expr).values;
        let mut groups: Vec<((Expr<'g>, bool), Vec<usize>)> = Vec::new();
        for &at in points {
            let Some(part) = parts.breakdown(at) else {
                continue;
            };
            let is_nan = self.batch.column(part).values[at].is_nan();
            let is_meant = |edge: Edge<'g>| !edge.is_within_rounding(&self.batch, at, 0.0);
            // A product is rightly zero where a factor is.
            let is_zero = |&o: &Expr<'g>| self.batch.column(o).values[at] == 0.0;
            if is_nan && Edge::of(part).is_some_and(is_meant)
                || values[at].is_finite() && part.operands().iter().any(is_zero)
            {
                continue;
            }
            let key = (part, values[at].is_finite());
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => group.1.push(at),
                None => groups.push((key, vec![at])),
            }
        }
        groups.sort_by_key(|group| group.0.1);
        let pick = |(_, group): (_, Vec<usize>)| {
            let others: Vec<usize> = spread(&group, FOR_EACH_BREAKDOWN).collect();
            self.plainest(group, FOR_EACH_BREAKDOWN)
                .into_iter()
                .chain(others)
        };
        groups
            .into_iter()
            .flat_map(pick)
            .take(count.max(2 * FOR_EACH_BREAKDOWN))
            .collect()
    }

    /// The plainest of `points` at which `expr` is just past 0 or ±1, by more than the tolerance.
    fn beyond_bounds(&self, expr: Expr<'g>, points: &[usize]) -> Vec<usize> {
        let (column, float) = (self.batch.column(expr), expr.float());
        let mut chosen = Vec::new();
        for (bound, outwards) in BOUNDS {
            let ulps =
                |at: usize| outwards * (column.values[at] - bound) / float.ulp(column.values[at]);
            let over: Vec<usize> = points
                .iter()
                .copied()
                .filter(|&at| ulps(at) > self.tolerance)
                .collect();
            let is_rounding = |&at: &usize| {
                ulps(at) <= 4.0 * column.errors[at] || column.values[at].is_infinite()
            };
            if over.iter().all(is_rounding) {
                chosen.extend(self.plainest(over, FOR_EACH_BREAKDOWN));
            }
        }
        chosen
    }

    fn plainest(&self, mut points: Vec<usize>, count: usize) -> Vec<usize> {
        points.sort_by_cached_key(|&at| self.oddness(at).to_bits());
        points.truncate(count);
        points
    }

    /// How hard point `at` is to read and believe.
    pub(super) fn oddness(&self, at: usize) -> f64 {
        let of = |&i: &usize| {
            let (extent, x) = (&self.lowered.inputs[i].extent, self.batch.points[at][i]);
            let odd = oddness(extent.float, x);
            // What the tests have is familiar, and a sign that they never have is not.
            match extent.seen.iter().any(|seen| seen * x > 0.0) {
                true if !extent.declared && extent.seen.contains(&x) => odd.min(FAMILIAR),
                false if x != 0.0 && !extent.declared => odd + FAMILIAR,
                _ => odd,
            }
        };
        self.states.free.iter().map(of).fold(0.0, |sum, x| sum + x)
    }

    /// Whether a person could have typed these `inputs` of point `at`.
    pub(super) fn is_typed(&self, at: usize, inputs: &[usize]) -> bool {
        let mut free = inputs.iter().filter(|i| self.states.free.contains(i));
        free.all(|&i| is_typed(self.states.limits[i].float, self.batch.points[at][i]))
    }

    /// The true value and the error of output `node` at those of `points` where the first is finite.
    pub(super) fn results(&self, node: NodeId, points: &[usize]) -> Vec<(usize, Exact, f64)> {
        let expr = self.expr(node);
        let exact = truths(expr, &self.batch, points.iter().copied());
        let result = |(&at, exact): (&usize, Exact)| {
            let exact = match exact {
                Exact::Undefined | Exact::Unknown => self.truth_at_edge(expr, at)?,
                _ if self.is_singular_out_of_sight(expr, at) => return None,
                _ => exact,
            };
            exact
                .finite()
                .map(|_| (at, exact, exact.ulps(self.got(node, at))))
        };
        let mut results = points.iter().zip(exact).filter_map(result).collect();
        self.follow_true_branch(node, &mut results);
        results
    }

    /// Whether `expr` divides by a zero that unfollowed code computed. The true value would be a
    /// limit, which means nothing if that value does not move with its inputs: `x / length` would
    /// have one at the zero vector.
    fn is_singular_out_of_sight(&self, expr: Expr<'g>, at: usize) -> bool {
        let is_computed = |&i: &usize| matches!(self.lowered.inputs[i].source, Source::Computed(_));
        !self.states.tied.is_empty()
            && !self.batch.column(expr).values[at].is_finite()
            && (self.singularity(expr, at))
                .is_some_and(|e| inputs_under(&[e]).iter().any(is_computed))
    }

    /// The true value at the edge, where an argument is over it because the inputs of point `at`
    /// are themselves a few ulps off: a test or unfollowed code made them, or they were normalised, or
    /// are decimals.
    pub(super) fn truth_at_edge(&self, expr: Expr<'g>, at: usize) -> Option<Exact> {
        let column = |e: Expr<'g>| self.batch.column(e);
        let mut edges = Edge::all_under(&[expr]);
        edges.retain(|edge| edge.overshoot(column(edge.argument).values[at]) > 0.0);
        let is_explained = |edge: &Edge<'g>| {
            let (inputs, values) = (
                inputs_under(&[edge.argument]),
                &column(edge.argument).values,
            );
            let is_test = self.origin(at) == Origin::Test;
            // A whole number, as in `sqrt(-4)`, is no rounding error of anything.
            let carried = if is_test && values[at].fract() != 0.0 {
                values[..self.recorded].iter().copied().fold(1.0, f64::max)
            } else {
                0.0
            };
            let is_computed =
                |&i: &usize| matches!(self.lowered.inputs[i].source, Source::Computed(_));
            let are_off = is_test
                || at < self.recorded && inputs.iter().any(is_computed)
                || self.states.has_unit_among(&inputs, &self.batch.points[at])
                || self.is_plausible(at) && !components(edge, &self.lowered.inputs).is_empty()
                || self.is_plausible(at) && self.is_typed(at, &inputs);
            // Beside a pole an ulp moves the argument across its whole domain, and no edge is meant.
            let is_near = edge.overshoot(values[at]) < edge.high - edge.low;
            are_off && is_near && edge.is_within_rounding(&self.batch, at, carried)
        };
        (!edges.is_empty() && edges.iter().all(is_explained))
            .then(|| Edge::truth_at(&edges, expr, &self.batch, at))
    }

    /// Puts the worst results first. Among total failures, that is a finite one at a plain input.
    fn sort(&self, output: &mut Checked<'g>) {
        let (column, float) = (self.batch.column(output.expr), output.expr.float());
        let total = 0.02 / float.epsilon();
        output.results.sort_by_cached_key(|&(at, exact, ulps)| {
            let is_plain =
                column.values[at].is_finite() && exact.finite().is_some_and(|x| float.is_normal(x));
            let harm = ulps.min(if is_plain { 2.0 * total } else { total });
            let oddness =
                (at >= self.recorded).then(|| extremeness(&self.batch.points[at]).to_bits());
            (std::cmp::Reverse(harm.to_bits()), oddness)
        });
    }

    /// Whether `output` is zero over the reals, and not just at the data that the tests happen to have.
    fn is_always_zero(&self, output: &Checked<'g>) -> bool {
        let is_noise = |&(at, exact, _): &(usize, Exact, f64)| {
            exact.finite() == Some(0.0) && self.got(output.node, at).is_finite()
        };
        let Some(first) = output
            .results
            .first()
            .filter(|_| output.results.iter().all(is_noise))
        else {
            return false;
        };
        self.is_zero_near(output.expr, self.batch.points[first.0].clone())
    }

    /// Whether `expr` is truly zero at a point picked at random near this one.
    pub(super) fn is_zero_near(&self, expr: Expr<'g>, mut point: Point) -> bool {
        let mut rng = fastrand::Rng::with_seed(1);
        for (x, input) in point.iter_mut().zip(&self.lowered.inputs) {
            if !input.extent.integer {
                *x = input
                    .extent
                    .float
                    .round(*x * (1.0 - rng.f64() / 8.0) + rng.f64() / 64.0);
            }
        }
        truths(expr, &Batch::new(vec![point]), 0..1)[0].finite() == Some(0.0)
    }

    /// Adds, for each output, its most telling failures again with fewer digits.
    pub(super) fn round_failing_points(&mut self) {
        let (mut points, mut added) = (Vec::new(), Vec::new());
        for (k, output) in self.outputs.iter().enumerate() {
            let ranks = self.ranked(output, f64::INFINITY);
            let Some(at) = ranks.first().map(|&rank| output.results[rank].0) else {
                continue;
            };
            for point in self.roundings(output.expr, at) {
                let recorded = &self.batch.points[..self.recorded];
                let standing = self
                    .space()
                    .standing(&point, self.is_plausible(at), recorded);
                if standing.is_plausible || standing.origin == Origin::Range {
                    added.push((k, self.batch.points.len() + points.len(), standing));
                    points.push(point);
                }
            }
        }
        if points.is_empty() {
            return;
        }
        self.batch = Batch::new([std::mem::take(&mut self.batch.points), points].concat());
        self.standings.extend(added.iter().map(|entry| entry.2));
        let mut outputs = std::mem::take(&mut self.outputs);
        for entries in added.chunk_by(|a, b| a.0 == b.0) {
            let output = &mut outputs[entries[0].0];
            let points: Vec<usize> = entries.iter().map(|entry| entry.1).collect();
            for result in self.results(output.node, &points) {
                output.results.push(result);
                if result.2 > self.tolerance {
                    output
                        .grades
                        .insert(result.0, self.grade_one(output, result));
                }
            }
            self.sort(output);
        }
        self.outputs = outputs;
    }

    /// Point `at` with fewer digits, in up to three ways that seem to keep the fault of `expr`.
    fn roundings(&self, expr: Expr<'g>, at: usize) -> Vec<Point> {
        let (point, states) = (&self.batch.points[at], &self.states);
        let mut movable = states.free.clone();
        movable.retain(|i| !states.tied.contains(i) || !self.standings[at].is_tied);
        if self.origin(at) == Origin::Test || self.is_typed(at, &movable) {
            return Vec::new();
        }
        let top = movable.iter().map(|&i| decade(point[i])).max().unwrap_or(0);
        let mut candidates: Vec<Point> = Vec::new();
        for (digits, is_common) in ROUNDINGS.into_iter().flat_map(|d| [(d, false), (d, true)]) {
            let mut rounded = point.clone();
            for &i in &movable {
                let x = point[i];
                let x = if is_common {
                    to_decade(x, top + 1 - digits)
                } else {
                    to_digits(x, digits)
                };
                rounded[i] = states.limits[i].float.round(x);
            }
            if states.admits(point) {
                states.settle(&mut rounded, false);
            }
            let is_state = states.admits(&rounded) || !states.admits(point);
            if is_state && rounded != *point && !candidates.contains(&rounded) {
                candidates.push(rounded);
            }
        }
        let (batch, was) = (Batch::new(candidates), self.batch.column(expr));
        let (now, on_path) = (
            batch.column(expr),
            self.lowered.on_path(self.path.trace, &batch),
        );
        let is_alike = |&k: &usize| {
            on_path[k]
                && now.values[k].is_finite() == was.values[at].is_finite()
                && (1e-2..=1e2).contains(&((now.errors[k] + 1.0) / (was.errors[at] + 1.0)))
        };
        let alike = (0..batch.points.len()).filter(is_alike).take(3);
        alike.map(|k| batch.points[k].clone()).collect()
    }
}
