//! The points that are tried on a path: the recorded calls, the range that they span, and beyond.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::component::stretched_components;
use super::everyday::is_ordinary;
use super::inputs::Source;
use super::lower::{Lowered, inputs_under};
use super::moves::Mover;
use super::outwards::points_over_edges;
use super::search::{anchors, weight};
use super::states::States;
use crate::engine::Origin;
use crate::engine::eval::{Batch, Extent, Point, Sampler};
use crate::engine::graph::Expr;
use crate::model::Trace;

/// With more varying inputs than this, points drawn from the whole range would hardly ever be hard.
const SEARCHED_INPUTS: usize = 16;
/// The most outputs that are asked whether they are free of the ties.
const MOST_ROOTS: usize = 32;
/// The most points that are drawn from the range.
const MOST_DRAWN: usize = 1500;
/// The most points that are made by moving recorded calls.
const MOST_MOVED: usize = 900;
/// How many times the budget for drawing may go into the search at edges, whose steps are cheap
/// and whose NaNs can be as rare as one in ten thousand.
const EDGE_BUDGETS: usize = 24;

/// Where a point comes from.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// Where it lies.
    pub origin: Origin,
    /// Whether users can be expected to pass it.
    pub is_plausible: bool,
    /// Whether what unfollowed code computed is as it would be at this point.
    pub is_tied: bool,
    /// Its index among the trace's samples, if it was recorded.
    pub sample: Option<usize>,
}

/// What points are drawn from.
pub struct Space<'s, 'g> {
    /// The path.
    pub trace: &'s Trace,
    /// Its expressions.
    pub lowered: &'s Lowered<'g>,
    /// The states that can occur.
    pub states: &'s States,
    /// The outputs.
    pub roots: &'s [Expr<'g>],
}

/// Distinct points that take a path; recorded calls come first.
#[derive(Default)]
pub struct Drawn {
    /// The points.
    pub points: Vec<Point>,
    /// Where each comes from.
    pub standings: Vec<Standing>,
    /// How many were recorded.
    pub recorded: usize,
    index: FxHashMap<Vec<u64>, usize>,
}

impl Drawn {
    fn add(&mut self, point: Point, standing: Standing) {
        let bits = point.iter().map(|x| x.to_bits()).collect();
        let at = *self.index.entry(bits).or_insert(self.points.len());
        if let Some(known) = self.standings.get_mut(at) {
            known.is_plausible |= standing.is_plausible;
        } else {
            self.points.push(point);
            self.standings.push(standing);
        }
    }
}

impl Space<'_, '_> {
    /// The recorded calls, and points found with about `budget` operations for each kind of search.
    pub fn search(&self, budget: usize) -> Drawn {
        let mut drawn = self.recorded();
        if !self.roots.is_empty() {
            self.add_range(&mut drawn, budget);
            self.add_moved(&mut drawn, budget, 1, MOST_MOVED.min(budget / self.cost()));
        }
        drawn
    }

    /// Up to `count` plausible points that no test made, found with about `budget` operations.
    pub fn plausible(&self, budget: usize, seed: u64, count: usize) -> Vec<Point> {
        let mut drawn = self.recorded();
        self.add_moved(&mut drawn, budget, seed, 2 * count);
        let all = drawn
            .points
            .into_iter()
            .zip(drawn.standings)
            .skip(drawn.recorded);
        let tied = all.filter(|(_, standing)| standing.is_tied);
        tied.map(|(point, _)| point).take(count).collect()
    }

    /// Whether `root`, and the way to it, are free of what unfollowed code computed from inputs.
    pub fn is_independent(&self, root: Expr<'_>) -> bool {
        let sides = self
            .trace
            .comparisons
            .iter()
            .flat_map(|comparison| comparison.sides);
        let sides: Vec<_> = sides.map(|id| self.lowered.exprs[id as usize]).collect();
        let is_free = |&i: &usize| {
            !self.states.tied.contains(&i)
                || self.lowered.inputs[i].source == Source::Argument
                    && self.states.free.contains(&i)
        };
        self.states.tied.is_empty()
            || inputs_under(&[root])
                .iter()
                .chain(&inputs_under(&sides))
                .all(is_free)
    }

    /// The operations that one point costs.
    fn cost(&self) -> usize {
        weight(self.roots) + self.trace.nodes.len()
    }

    /// Whether some output can be examined apart from the ties.
    fn is_loose(&self) -> bool {
        let mut roots = self.roots.iter().rev().take(MOST_ROOTS);
        !self.states.tied.is_empty() && roots.any(|&root| self.is_independent(root))
    }

    /// The recorded calls.
    pub fn recorded(&self) -> Drawn {
        let mut samples: Vec<_> = self.trace.samples.iter().enumerate().collect();
        samples.sort_by_key(|(_, sample)| (sample.probed, !sample.is_failing));
        let mut drawn = Drawn::default();
        for (index, sample) in samples {
            let point = self.lowered.point_of(sample);
            let standing = Standing {
                origin: if sample.is_moved {
                    Origin::Beyond
                } else if sample.probed {
                    Origin::Range
                } else {
                    Origin::Test
                },
                is_plausible: !sample.probed
                    || self.is_expected(&point)
                    || (sample.is_typical || sample.is_moved) && self.states.admits(&point),
                is_tied: true,
                sample: Some(index),
            };
            if sample.is_moved || self.lowered.is_in_range(&point) {
                drawn.add(point, standing);
            }
        }
        drawn.recorded = drawn.points.len();
        drawn
    }

    /// Where a point that was not recorded stands, given the `recorded` ones.
    pub fn standing(&self, point: &[f64], is_plausible: bool, recorded: &[Point]) -> Standing {
        let is_inside = |&i: &usize| self.lowered.inputs[i].extent.contains(point[i]);
        let is_in_range = self.states.free.iter().all(is_inside);
        Standing {
            origin: if is_in_range {
                Origin::Range
            } else {
                Origin::Beyond
            },
            is_plausible,
            is_tied: self.states.is_tied(point, recorded),
            sample: None,
        }
    }

    /// Whether a point of the range is plausible though no move led to it: the user declared the
    /// range, or there is one input and so no relation to break.
    fn is_expected(&self, point: &[f64]) -> bool {
        let free = &self.states.free;
        let is_expected = |&i: &usize| {
            let (extent, size) = (&self.lowered.inputs[i].extent, point[i].abs());
            let end = if point[i] < 0.0 {
                [-extent.high, -extent.low]
            } else {
                [extent.low, extent.high]
            };
            // An end that the user wrote out says that inputs of that size occur.
            let is_named = extent.float.is_normal(if size < 1.0 {
                end[0].max(0.0) / 2.0
            } else {
                end[1] * 2.0
            });
            (extent.declared || free.len() == 1)
                && (is_ordinary(extent.float, size) || extent.declared && is_named)
        };
        free.iter().all(is_expected) && self.states.admits(point)
    }

    /// Adds those of `points` that take the path.
    fn add_on_path(&self, drawn: &mut Drawn, points: Vec<Point>, are_moved: bool) {
        let batch = Batch::new(points);
        let on_path = self.lowered.on_path(self.trace, &batch);
        for (point, _) in batch.points.into_iter().zip(on_path).filter(|pair| pair.1) {
            let is_plausible = are_moved || self.is_expected(&point);
            let standing = self.standing(&point, is_plausible, &drawn.points[..drawn.recorded]);
            if are_moved || standing.origin == Origin::Range {
                drawn.add(point, standing);
            }
        }
    }

    /// Adds points of the declared or tested range, and those where some operation is at its worst.
    fn add_range(&self, drawn: &mut Drawn, budget: usize) {
        let (inputs, states, is_loose) = (&self.lowered.inputs, self.states, self.is_loose());
        let moves = |i: usize| states.free.contains(&i) && (is_loose || !states.tied.contains(&i));
        let varies = |&&i: &&usize| moves(i) && inputs[i].extent.low < inputs[i].extent.high;
        if !(1..=SEARCHED_INPUTS).contains(&states.free.iter().filter(varies).count()) {
            return;
        }
        let extent = |i: usize| Extent {
            discrete: !moves(i) && !inputs[i].extent.seen.is_empty(),
            ..inputs[i].extent.clone()
        };
        let mut sampler = Sampler::new((0..inputs.len()).map(extent).collect(), 1);
        // What the user declared stands, even where the tests suggest that less can occur.
        let is_declared = states.free.iter().all(|&i| inputs[i].extent.declared);
        let calls = drawn.points[..drawn.recorded]
            .iter()
            .filter(|point| self.lowered.is_in_range(point));
        let (calls, mut rng) = (Vec::from_iter(calls.cloned()), Rng::with_seed(1));
        let mut as_state = |mut point: Point| {
            if !states.is_tied(&point, &calls) && (!is_loose || rng.bool()) {
                states.tie_to(&mut point, rng.choice(&calls)?);
            }
            if is_declared {
                states.derive(&mut point);
                return Some(point);
            }
            states.settle(&mut point, false);
            states.admits(&point).then_some(point)
        };
        let count = (budget / self.cost()).min(MOST_DRAWN);
        let first = (0..count / 2).map(|_| sampler.draw());
        self.add_on_path(drawn, first.filter_map(&mut as_state).collect(), false);
        let found = anchors(self.roots, &drawn.points, &mut sampler, 2 * budget);
        sampler.anchors = found.iter().chain(&calls).cloned().collect();
        let second = found
            .into_iter()
            .chain((0..count / 2).map(|_| sampler.draw()));
        self.add_on_path(drawn, second.filter_map(as_state).collect(), false);
    }

    /// Adds points just over edges, and about `count` moved calls.
    fn add_moved(&self, drawn: &mut Drawn, budget: usize, seed: u64, count: usize) {
        let recorded = drawn
            .points
            .iter()
            .zip(&drawn.standings)
            .take(drawn.recorded);
        let plausible = recorded
            .filter(|(_, standing)| standing.is_plausible && standing.origin != Origin::Beyond);
        let calls: Vec<Point> = plausible.map(|(point, _)| point.clone()).collect();
        let kinds: &[bool] = if self.is_loose() {
            &[true, false]
        } else {
            &[true]
        };
        for &keeps_ties in kinds {
            let inputs = &self.lowered.inputs;
            let Some(mut mover) = Mover::new(self.states, inputs, &calls, keeps_ties, seed) else {
                continue;
            };
            let budget = EDGE_BUDGETS * budget / kinds.len();
            let mut points = points_over_edges(self.roots, self.states, &mut mover, budget);
            points.extend(stretched_components(
                self.roots,
                inputs,
                self.states,
                &mut mover,
            ));
            points.extend((0..count / kinds.len()).filter_map(|_| mover.draw()));
            self.add_on_path(drawn, points, true);
        }
    }
}
