//! Choosing pieces: each in turn is the candidate and region that gain most over those before it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::cases::Cases;
use super::clause::{Clause, passing};
use super::features::offered;
use super::plan::{Piece, Plan, limits};
use super::region::{Effect, Feature, Grain, Region, fit};
use crate::engine::eval::cost;
use crate::engine::graph::{Expr, Mode};
use crate::engine::propose::{Candidate, Key};

const MOST_PIECES: usize = 6;
/// The most candidates whose region is fitted for one piece.
const FITS: usize = 8;
/// What a piece must gain, in bits over the sample, to be worth reading.
const PRICE_OF_PIECE: f64 = 120.0;
/// The same for each node of its expression.
const PRICE_OF_NODE: f64 = 2.0;
/// What doubling the time of a call costs at one point, in bits of accuracy.
const PRICE_OF_DOUBLING: f64 = 1.8;
/// The nanoseconds that a call takes besides its arithmetic, and that one test of a region takes.
const OVERHEAD: f64 = 1.8;
const TEST: f64 = 0.25;
/// The loss at a point that a plan harms.
const HARM: f64 = 1e5;
/// The lengths that a series is tried at, once its piece is chosen.
const LENGTHS: [usize; 18] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26, 32, 40,
];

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
    price: f64,
}

/// Measures and selects candidates on one set of cases.
pub struct Chooser<'g, 'a> {
    problem: &'a Problem<'g>,
    cases: &'a Cases<'g>,
    /// The tests that every piece makes.
    required: Vec<Clause<'g>>,
    /// The original's loss at each point.
    before: Vec<f64>,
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
            let reach = passing(&[&limits(candidate)[..], required].concat(), &cases.batch);
            let score = |i: usize| match (column.values[i], column.errors[i]) {
                _ if !reach[i] => Score::OutOfReach,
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
            let testing: f64 = limits(candidate)
                .iter()
                .flat_map(|clause| clause.reads())
                .map(|read| TEST + problem.cost(read))
                .sum();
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
    fn applied(&mut self, piece: &Piece<'g>) -> (Vec<Score>, f64) {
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
    fn losses(&mut self, pieces: &[Piece<'g>]) -> Vec<f64> {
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
    fn total(&mut self, pieces: &[Piece<'g>]) -> f64 {
        let prices: f64 = pieces
            .iter()
            .map(|piece| self.scores(&piece.candidate).price + piece.price)
            .sum();
        prices + self.losses(pieces).iter().sum::<f64>()
    }

    /// The best plan from `pool`; it has no pieces if no candidate mends a failure.
    pub fn choose(&mut self, pool: &[Candidate<'g>]) -> Plan<'g> {
        let mut pieces = Vec::from_iter(self.foundation(pool));
        // How far each candidate fell short of its ceiling when it was last fitted.
        let mut shares = vec![1.0; pool.len()];
        for _ in 0..MOST_PIECES + 2 {
            let Some(piece) = (pieces.len() < MOST_PIECES)
                .then(|| self.next_piece(pool, &pieces, &mut shares))
                .flatten()
            else {
                break;
            };
            pieces.insert(0, piece);
            self.prune(&mut pieces);
            (1..pieces.len())
                .rev()
                .for_each(|at| self.refit(&mut pieces, at));
        }
        for at in 0..pieces.len() {
            self.shorten(&mut pieces, at);
        }
        self.prune(&mut pieces);
        let losses = self.losses(&pieces);
        let mends = |i: usize| {
            self.cases.weights[i] >= 1.0
                && Cases::is_failure(self.before[i])
                && losses[i] < self.before[i] - 2.0
        };
        if !(0..losses.len()).any(mends) {
            pieces.clear();
        }
        Plan {
            required: self.required.clone(),
            pieces,
        }
    }

    /// `plan` with more tests on each piece that harms, unless that gives up much of what it mends.
    /// Unlike a new choice, this opens no region that has not been challenged.
    pub fn tightened(&mut self, plan: &Plan<'g>) -> Option<Plan<'g>> {
        let (mut pieces, old) = (plan.pieces.clone(), self.losses(&plan.pieces));
        for at in 0..pieces.len() {
            let mut effects = self.effects_at(&pieces, at);
            let inside = passing(&pieces[at].fitted, &self.cases.batch);
            effects.retain(|effect| inside[effect.at]);
            if effects.iter().any(|effect| effect.gain.is_none()) {
                let region = self.region(&pieces[at].candidate, &effects)?;
                pieces[at].fitted.extend(region.clauses);
            }
        }
        let new = self.losses(&pieces);
        let failing = |losses: &[f64]| {
            let fails = |&i: &usize| {
                self.cases.weights[i] >= 1.0 && old[i] < HARM && Cases::is_failure(losses[i])
            };
            (0..losses.len()).filter(fails).count()
        };
        let required = self.required.clone();
        (2 * failing(&new) <= 3 * failing(&old)).then_some(Plan { required, pieces })
    }

    /// The `count` candidates of `pool` most worth measuring again: those of `plan`, then those that
    /// could add most to it, or do most without it.
    pub fn shortlist(
        &mut self,
        pool: &[Candidate<'g>],
        plan: &Plan<'g>,
        count: usize,
    ) -> Vec<Candidate<'g>> {
        let mut kept: Vec<_> = plan
            .pieces
            .iter()
            .map(|piece| piece.candidate.clone())
            .collect();
        let baselines =
            (0..=plan.pieces.len().min(1)).map(|k| if k == 0 { &[] } else { &plan.pieces[..] });
        for pieces in baselines {
            let current = self.losses(pieces);
            let mut ranked = pool.to_vec();
            ranked.retain(|candidate| kept.iter().all(|known| known.key() != candidate.key()));
            let gains = |effects: Vec<Effect>| {
                effects
                    .iter()
                    .filter_map(|effect| effect.gain)
                    .map(|gain| gain.max(0.0))
                    .sum::<f64>()
            };
            ranked.sort_by_cached_key(|candidate| {
                std::cmp::Reverse(gains(self.effects(candidate, &current)).to_bits())
            });
            kept.extend(ranked.into_iter().take(count / 2));
        }
        let all_rounder = self.most_widely_right(pool);
        let is_missing = kept.iter().all(|known| known.expr != all_rounder);
        kept.extend(
            pool.iter()
                .find(|candidate| is_missing && candidate.expr == all_rounder)
                .cloned(),
        );
        kept
    }

    /// A piece to start from, if one identity mends nearly every failure. Faster pieces must then earn
    /// their place in front of it, rather than leave it scraps.
    fn foundation(&mut self, pool: &[Candidate<'g>]) -> Option<Piece<'g>> {
        let failures: Vec<usize> = (0..self.before.len())
            .filter(|&i| self.cases.weights[i] >= 1.0 && Cases::is_failure(self.before[i]))
            .collect();
        let mut mends_nearly_all = |candidate: &&Candidate<'g>| {
            let scores = self.scores(candidate);
            candidate.is_identity
                && 100
                    * failures
                        .iter()
                        .filter(|&&i| scores.at[i].is_accurate())
                        .count()
                    >= 97 * failures.len()
        };
        let mut able: Vec<_> = pool
            .iter()
            .filter(|candidate| mends_nearly_all(candidate))
            .collect();
        able.sort_by_cached_key(|candidate| self.problem.cost(candidate.expr).to_bits());
        let (candidate, current) = (*able.first()?, self.losses(&[]));
        let effects = self.effects(candidate, &current);
        let region = self.region(candidate, &effects)?;
        Some(Piece {
            candidate: candidate.clone(),
            fitted: region.clauses,
            price: region.price,
        })
    }

    /// The identity in `pool` that is accurate at the most points, or else the original.
    pub fn most_widely_right(&mut self, pool: &[Candidate<'g>]) -> Expr<'g> {
        let identities = pool.iter().filter(|candidate| candidate.is_identity);
        let right = |candidate: &&Candidate<'g>| {
            self.scores(candidate)
                .at
                .iter()
                .filter(|score| score.is_accurate())
                .count()
        };
        identities
            .max_by_key(right)
            .map_or(self.problem.root, |best| best.expr)
    }

    /// What using a candidate would change at each point, from the `current` losses.
    fn effects(&mut self, candidate: &Candidate<'g>, current: &[f64]) -> Vec<Effect> {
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

    fn next_piece(
        &mut self,
        pool: &[Candidate<'g>],
        pieces: &[Piece<'g>],
        shares: &mut [f64],
    ) -> Option<Piece<'g>> {
        let current = self.losses(pieces);
        let mut ranked = Vec::new();
        for (k, candidate) in pool.iter().enumerate() {
            let (effects, price) = (
                self.effects(candidate, &current),
                self.scores(candidate).price,
            );
            // Small gains and losses come mixed, and no region can part them.
            let (mut large, mut small, mut in_scope) = (0.0, 0.0, 0.0);
            for (at, gain) in effects
                .iter()
                .filter_map(|effect| Some((effect.at, effect.gain?)))
            {
                if gain > 1.5 {
                    large += gain;
                } else if gain > -1.5 {
                    small += gain + 0.2 * gain.abs();
                }
                in_scope += gain.max(0.0) * self.cases.weights[at].floor();
            }
            let ceiling = large + f64::max(small, 0.0) - price;
            if ceiling > 0.0 && in_scope > price / 2.0 {
                ranked.push((ceiling, k, effects, price));
            }
        }
        ranked.sort_by(|a, b| (b.0 * shares[b.1]).total_cmp(&(a.0 * shares[a.1])));
        let mut best: (f64, Option<Piece<'g>>) = (0.0, None);
        for (tried, (ceiling, k, effects, price)) in ranked.into_iter().enumerate() {
            if tried >= if best.1.is_some() { FITS } else { 2 * FITS } || ceiling <= best.0 {
                continue;
            }
            let region = self.region(&pool[k], &effects).unwrap_or_default();
            let net = region.gain - region.price - price;
            shares[k] = (net / ceiling).clamp(0.05, 1.0).sqrt();
            if net > best.0 {
                best = (
                    net,
                    Some(Piece {
                        candidate: pool[k].clone(),
                        fitted: region.clauses,
                        price: region.price,
                    }),
                );
            }
        }
        best.1
    }

    /// What one piece changes, at the points that those before it leave.
    fn effects_at(&mut self, pieces: &[Piece<'g>], at: usize) -> Vec<Effect> {
        let fallback = self.losses(&pieces[at + 1..]);
        let mut effects = self.effects(&pieces[at].candidate, &fallback);
        for earlier in &pieces[..at] {
            let scores = self.applied(earlier).0;
            effects.retain(|effect| scores[effect.at] == Score::OutOfReach);
        }
        effects
    }

    /// Fits one piece's region again, now that the pieces before it take some points off its hands.
    fn refit(&mut self, pieces: &mut [Piece<'g>], at: usize) {
        let effects = self.effects_at(pieces, at);
        if let Some(region) = self.region(&pieces[at].candidate, &effects) {
            let piece = Piece {
                fitted: region.clauses,
                price: region.price,
                ..pieces[at].clone()
            };
            self.try_replacing(pieces, at, piece);
        }
    }

    fn try_replacing(&mut self, pieces: &mut [Piece<'g>], at: usize, new: Piece<'g>) {
        let before = self.total(pieces);
        let old = std::mem::replace(&mut pieces[at], new);
        if self.total(pieces) >= before {
            pieces[at] = old;
        }
    }

    /// Drops each piece that the others make not worth its price.
    fn prune(&mut self, pieces: &mut Vec<Piece<'g>>) {
        for at in (0..pieces.len()).rev() {
            let with = self.total(pieces);
            let piece = pieces.remove(at);
            if self.total(pieces) > with {
                pieces.insert(at, piece);
            }
        }
    }

    /// Gives the series of one piece the length that suits its region best.
    fn shorten(&mut self, pieces: &mut [Piece<'g>], at: usize) {
        let full = pieces[at].clone();
        for length in LENGTHS.into_iter().filter(|_| !full.candidate.is_identity) {
            self.try_replacing(
                pieces,
                at,
                Piece {
                    candidate: full.candidate.with_terms(length),
                    ..full.clone()
                },
            );
        }
    }

    fn region(&mut self, candidate: &Candidate<'g>, effects: &[Effect]) -> Option<Region<'g>> {
        let own = candidate.expr.nodes();
        let mut features = offered(self.problem.root, candidate);
        features.retain(|feature| self.problem.toolbox.can_evaluate(feature.0));
        let priced = |(e, grain): (Expr<'g>, Grain)| {
            // What the candidate computes anyway is wasted only on the points that are turned away.
            let nodes = e.nodes();
            let share = |node: Expr<'g>| {
                if own.binary_search(&node).is_ok() {
                    0.5
                } else {
                    0.9
                }
            };
            let time: f64 = nodes
                .iter()
                .map(|&node| self.problem.node_cost(node) * share(node))
                .sum();
            let reading: f64 = nodes.iter().map(|&node| PRICE_OF_NODE * share(node)).sum();
            let feature = self
                .features
                .entry((e, grain))
                .or_insert_with(|| Rc::new(Feature::new(e, grain, &self.cases.batch)));
            (
                feature.clone(),
                (time + TEST / 2.0) * self.nanosecond * self.total_weight + reading,
            )
        };
        let features: Vec<_> = features.into_iter().map(priced).collect();
        fit(
            &features
                .iter()
                .map(|(feature, price)| (&**feature, *price))
                .collect::<Vec<_>>(),
            effects,
        )
    }
}
