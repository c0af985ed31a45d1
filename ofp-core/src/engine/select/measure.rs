//! What a candidate, a region and a plan are worth, in bits of accuracy over the sample.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::cases::Cases;
use super::clause::{CHEAP, Clause, passing};
use super::features::offered;
use super::plan::{Piece, limits, misjudged};
use super::region::{Effect, Feature, Grain, Offer, Region, fit};
use crate::engine::eval::cost;
use crate::engine::graph::{Expr, Mode};
use crate::engine::propose::{Candidate, Key};

/// What a piece must gain, in bits over the sample, to be worth reading.
const PRICE_OF_PIECE: f64 = 120.0;
/// The same for each node of its expression.
const PRICE_OF_NODE: f64 = 2.0;
/// What doubling the time of a call costs at one point, in bits of accuracy.
const PRICE_OF_DOUBLING: f64 = 1.8;
/// The nanoseconds that a call takes besides its arithmetic, and that one test of a region takes.
const OVERHEAD: f64 = 1.8;
const TEST: f64 = 0.25;
/// What a bound at a remote magnitude costs at one point, where there are several inputs.
const PRICE_OF_REMOTE_BOUND: f64 = 0.15;
/// The loss at a point that a plan harms.
pub const HARM: f64 = 1e5;

/// How a candidate does at one point.
#[derive(Clone, Copy, PartialEq)]
pub enum Score {
    /// Its series do not reach there.
    OutOfReach,
    /// It is worse than the original.
    Harm,
    /// Its loss in accuracy.
    Loss(f64),
}

impl Score {
    /// Whether the candidate is well within the tolerance there.
    pub fn is_accurate(self) -> bool {
        matches!(self, Score::Loss(loss) if loss < 6.0)
    }
}

/// A candidate's scores at every point.
pub struct Scores {
    /// The scores.
    pub at: Vec<Score>,
    /// The price of its run time at one point.
    time: f64,
    /// The price of reading it.
    pub price: f64,
}

/// Measures and selects candidates on one set of cases.
pub struct Chooser<'g, 'a> {
    pub(super) problem: &'a Problem<'g>,
    pub(super) cases: &'a Cases<'g>,
    /// The tests that every piece makes.
    pub(super) required: Vec<Clause<'g>>,
    /// The original's loss at each point.
    pub(super) before: Vec<f64>,
    total_weight: f64,
    /// What a nanosecond costs at one point, in bits.
    nanosecond: f64,
    scores: FxHashMap<Key<'g>, Rc<Scores>>,
    features: FxHashMap<(Expr<'g>, Grain), Rc<Feature<'g>>>,
}

impl<'g, 'a> Chooser<'g, 'a> {
    /// A chooser with nothing measured yet.
    pub fn new(problem: &'a Problem<'g>, cases: &'a Cases<'g>, required: Vec<Clause<'g>>) -> Self {
        let (before, total_weight) = (cases.losses_before(), cases.weights.iter().sum());
        Self {
            problem,
            cases,
            required,
            before,
            total_weight,
            nanosecond: PRICE_OF_DOUBLING / (OVERHEAD + cost(problem.root)),
            scores: FxHashMap::default(),
            features: FxHashMap::default(),
        }
    }

    /// How a candidate does at each point.
    pub fn scores(&mut self, candidate: &Candidate<'g>) -> Rc<Scores> {
        let (cases, required, e) = (self.cases, &self.required, candidate.expr);
        let problem = self.problem;
        let (nanosecond, total_weight) = (self.nanosecond, self.total_weight);
        let measure = || {
            let column = cases.batch.column(e);
            let limits = limits(candidate);
            let tested: Vec<_> = limits.iter().flat_map(Clause::reads).collect();
            let reach = passing(&[&limits[..], required].concat(), &cases.batch);
            let blind = misjudged(&tested, &cases.batch);
            let score = |i: usize| match (column.values[i], column.errors[i]) {
                _ if !reach[i] => Score::OutOfReach,
                _ if blind[i] => Score::Harm,
                (value, expected) if cases.is_harm(i, value, expected, candidate.is_identity) => {
                    Score::Harm
                }
                (value, expected) if cases.is_risk(i, value, expected) => Score::Harm,
                (value, expected) => Score::Loss(cases.loss(i, value, expected)),
            };
            let size = |node: &Expr<'g>| match node.table() {
                Some(table) => 1.0 + table.used as f64 / 6.0,
                None if node.mode() == Mode::Twofold => 8.0,
                None => 1.0,
            };
            let testing: f64 = tested.iter().map(|&read| TEST + problem.cost(read)).sum();
            let price = PRICE_OF_PIECE
                + PRICE_OF_NODE * e.nodes().iter().map(size).sum::<f64>()
                + 0.3 * testing * nanosecond * total_weight;
            Rc::new(Scores {
                at: (0..cases.len()).map(score).collect(),
                time: nanosecond * problem.cost(e),
                price,
            })
        };
        self.scores
            .entry(candidate.key())
            .or_insert_with(measure)
            .clone()
    }

    /// The score that a piece has at each point, `OutOfReach` outside its region.
    pub(super) fn applied(&mut self, piece: &Piece<'g>) -> (Vec<Score>, f64) {
        let (scores, inside) = (
            self.scores(&piece.candidate),
            passing(&piece.fitted, &self.cases.batch),
        );
        (
            scores
                .at
                .iter()
                .zip(inside)
                .map(|(&score, inside)| if inside { score } else { Score::OutOfReach })
                .collect(),
            scores.time,
        )
    }

    /// Each point's weighted loss under `pieces`, time included.
    pub(super) fn losses(&mut self, pieces: &[Piece<'g>]) -> Vec<f64> {
        let (time, weights) = (
            self.nanosecond * self.problem.cost(self.problem.root),
            &self.cases.weights,
        );
        let mut losses: Vec<f64> = self
            .before
            .iter()
            .zip(weights)
            .map(|(loss, weight)| (loss + time) * weight)
            .collect();
        for piece in pieces.iter().rev() {
            let (scores, time) = self.applied(piece);
            for (i, score) in scores.into_iter().enumerate() {
                match score {
                    Score::OutOfReach => {}
                    Score::Harm => losses[i] = HARM,
                    Score::Loss(loss) => losses[i] = (loss + time) * weights[i],
                }
            }
        }
        losses
    }

    /// The loss of the whole sample under `pieces`, with their prices.
    pub(super) fn total(&mut self, pieces: &[Piece<'g>]) -> f64 {
        let prices: f64 = pieces
            .iter()
            .map(|piece| self.scores(&piece.candidate).price + piece.price)
            .sum();
        prices + self.losses(pieces).iter().sum::<f64>()
    }

    /// What using a candidate would change at each point, from the `current` losses.
    pub(super) fn effects(&mut self, candidate: &Candidate<'g>, current: &[f64]) -> Vec<Effect> {
        let scores = self.scores(candidate);
        let effect = |(at, score): (usize, &Score)| match *score {
            Score::OutOfReach => None,
            Score::Harm => Some(Effect { at, gain: None }),
            Score::Loss(loss) => Some(Effect {
                at,
                gain: Some(current[at] - self.cases.weights[at] * (loss + scores.time)),
            }),
        };
        scores.at.iter().enumerate().filter_map(effect).collect()
    }

    /// The best region for a candidate with these effects.
    pub(super) fn region(
        &mut self,
        candidate: &Candidate<'g>,
        effects: &[Effect],
    ) -> Option<Region<'g>> {
        let own = candidate.expr.nodes();
        let mut features = offered(self.problem.root, candidate);
        features.retain(|feature| self.problem.toolbox.can_evaluate(feature.0));
        let remote = if self.problem.extents.len() > 1 {
            PRICE_OF_REMOTE_BOUND * self.total_weight
        } else {
            0.0
        };
        let waste = self.scores(candidate).time;
        let offer = |(e, grain): (Expr<'g>, Grain)| {
            let (shared, extra): (Vec<_>, Vec<_>) = e
                .nodes()
                .into_iter()
                .partition(|node| own.binary_search(node).is_ok());
            let [shared_time, extra_time] = [&shared, &extra].map(|nodes| {
                nodes
                    .iter()
                    .map(|&node| self.problem.node_cost(node))
                    .sum::<f64>()
            });
            let is_late = cost(e) >= CHEAP && shared_time > extra_time;
            // What the candidate computes anyway is wasted only on the points that are turned away.
            let time = if is_late {
                0.5 * extra_time
            } else {
                0.5 * shared_time + 0.9 * extra_time
            };
            let reading = PRICE_OF_NODE * (0.5 * shared.len() as f64 + 0.9 * extra.len() as f64);
            let feature = self
                .features
                .entry((e, grain))
                .or_insert_with(|| Rc::new(Feature::new(e, grain, &self.cases.batch)));
            Offer {
                feature: feature.clone(),
                price: (time + TEST / 2.0) * self.nanosecond * self.total_weight + reading,
                remote,
                is_late,
            }
        };
        let offers: Vec<_> = features.into_iter().map(offer).collect();
        fit(&offers, effects, waste)
    }
}
