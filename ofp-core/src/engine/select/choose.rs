//! Choosing pieces: each in turn is the candidate and region that gain most over those before it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::cases::{BITS_PER_NANOSECOND, Cases};
use super::clause::passing;
use super::plan::{Piece, Plan, series_limits};
use super::region::{Effect, Feature, fit};
use crate::engine::eval::{cost, node_cost};
use crate::engine::graph::{Expr, Form, Mode, order};
use crate::engine::propose::Candidate;
use crate::model::Op;

const MOST_PIECES: usize = 7;
/// The most candidates whose region is fitted for one piece.
const FITS: usize = 10;
/// What a piece must gain, in bits a point, to be worth reading.
const PRICE_OF_PIECE: f64 = 0.03;
/// The same for each node of its expression.
const PRICE_OF_NODE: f64 = 0.0012;
/// The lengths that a series is tried at, once its piece is chosen.
const LENGTHS: [usize; 16] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26];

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

/// A candidate's scores at every point.
pub struct Scores {
    /// The scores.
    pub at: Vec<Score>,
    /// The price of its run time at one point.
    time: f64,
}

/// Measures and selects candidates on one set of cases.
pub struct Chooser<'g, 'a> {
    problem: &'a Problem<'g>,
    cases: &'a Cases<'g>,
    before: Vec<f64>,
    total_weight: f64,
    general_features: Vec<Expr<'g>>,
    scores: FxHashMap<Expr<'g>, Rc<Scores>>,
    features: FxHashMap<Expr<'g>, Rc<Feature<'g>>>,
}

impl<'g, 'a> Chooser<'g, 'a> {
    /// A chooser with nothing measured yet.
    pub fn new(problem: &'a Problem<'g>, cases: &'a Cases<'g>) -> Self {
        Self {
            problem,
            cases,
            before: cases.losses_before(),
            total_weight: cases.weights.iter().sum(),
            general_features: general_features(problem),
            scores: FxHashMap::default(),
            features: FxHashMap::default(),
        }
    }

    /// How `e` does at each point.
    pub fn scores(&mut self, e: Expr<'g>) -> Rc<Scores> {
        let (cases, problem) = (self.cases, self.problem);
        let measure = || {
            let column = cases.batch.column(e);
            let reach = passing(
                &[&series_limits(e)[..], &problem.required].concat(),
                &cases.batch,
            );
            let score = |i: usize| match (column.values[i], column.errors[i]) {
                _ if !reach[i] => Score::OutOfReach,
                (value, expected)
                    if cases.is_harm(i, value) || cases.is_risk(i, value, expected) =>
                {
                    Score::Harm
                }
                (value, expected) => Score::Loss(cases.loss(i, value, expected)),
            };
            Rc::new(Scores {
                at: (0..cases.len()).map(score).collect(),
                time: BITS_PER_NANOSECOND * cost(e),
            })
        };
        self.scores.entry(e).or_insert_with(measure).clone()
    }

    /// Each point's loss under `pieces`, and the price of its time; `None` if any point is harmed.
    fn losses(&mut self, pieces: &[Piece<'g>]) -> Option<Vec<(f64, f64)>> {
        let time = BITS_PER_NANOSECOND * cost(self.problem.root);
        let mut losses: Vec<_> = self.before.iter().map(|&loss| Some((loss, time))).collect();
        for piece in pieces.iter().rev() {
            let (scores, inside) = (
                self.scores(piece.candidate.expr),
                passing(&piece.fitted, &self.cases.batch),
            );
            for i in (0..losses.len()).filter(|&i| inside[i]) {
                match scores.at[i] {
                    Score::OutOfReach => {}
                    Score::Harm => losses[i] = None,
                    Score::Loss(loss) => losses[i] = Some((loss, scores.time)),
                }
            }
        }
        losses.into_iter().collect()
    }

    fn price(&self, e: Expr<'g>) -> f64 {
        let size = |node: &Expr<'g>| {
            node.table()
                .map_or(1.0, |table| 1.0 + table.used as f64 / 6.0)
        };
        self.total_weight.min(2500.0)
            * (PRICE_OF_PIECE + PRICE_OF_NODE * e.nodes().iter().map(size).sum::<f64>())
    }

    /// The loss of the whole sample under `pieces`, with their prices.
    fn total(&mut self, pieces: &[Piece<'g>]) -> f64 {
        let Some(losses) = self.losses(pieces) else {
            return f64::INFINITY;
        };
        let over_points: f64 = losses
            .iter()
            .zip(&self.cases.weights)
            .map(|((loss, time), weight)| (loss + time) * weight)
            .sum();
        over_points
            + pieces
                .iter()
                .map(|piece| self.price(piece.candidate.expr))
                .sum::<f64>()
    }

    /// The best plan from `pool`; it has no pieces if no candidate mends a failure.
    pub fn choose(&mut self, pool: &[Candidate<'g>]) -> Plan<'g> {
        let mut pieces: Vec<Piece<'g>> = Vec::new();
        // How far each candidate fell short of its ceiling when it was last fitted.
        let mut shares = vec![1.0; pool.len()];
        for _ in 0..MOST_PIECES + 2 {
            let Some(piece) = self
                .next_piece(pool, &pieces, &mut shares)
                .filter(|_| pieces.len() < MOST_PIECES)
            else {
                break;
            };
            pieces.insert(0, piece);
            self.prune(&mut pieces);
        }
        for at in 0..pieces.len() {
            self.shorten(&mut pieces, at);
        }
        self.prune(&mut pieces);
        let losses = self.losses(&pieces).unwrap_or_default();
        let mends = |(i, (loss, _)): (usize, &(f64, f64))| {
            self.cases.weights[i] >= 1.0
                && Cases::is_failure(self.before[i])
                && *loss < self.before[i] - 2.0
        };
        if !losses.iter().enumerate().any(mends) {
            pieces.clear();
        }
        Plan {
            required: self.problem.required.clone(),
            pieces,
        }
    }

    fn next_piece(
        &mut self,
        pool: &[Candidate<'g>],
        pieces: &[Piece<'g>],
        shares: &mut [f64],
    ) -> Option<Piece<'g>> {
        let current = self.losses(pieces)?;
        let cases = self.cases;
        let effects = |scores: &Scores| -> Vec<Effect> {
            let effect = |(at, score): (usize, &Score)| match *score {
                Score::OutOfReach => None,
                Score::Harm => Some(Effect { at, gain: None }),
                Score::Loss(loss) => Some(Effect {
                    at,
                    gain: Some(
                        cases.weights[at] * (current[at].0 + current[at].1 - loss - scores.time),
                    ),
                }),
            };
            scores.at.iter().enumerate().filter_map(effect).collect()
        };
        let mut ranked = Vec::new();
        for (k, candidate) in pool.iter().enumerate() {
            let effects = effects(&self.scores(candidate.expr));
            // Small gains and losses come mixed, and no region can part them.
            let (mut large, mut small, mut in_scope) = (0.0, 0.0, 0.0);
            for (at, gain) in effects
                .iter()
                .filter_map(|effect| Some((effect.at, effect.gain?)))
            {
                *if gain > 1.5 { &mut large } else { &mut small } += if gain < -1.5 {
                    0.0
                } else {
                    gain + 0.25 * gain.abs()
                };
                in_scope += gain.max(0.0) * cases.weights[at].floor();
            }
            let ceiling = 0.8 * large + f64::max(small, 0.0) - self.price(candidate.expr);
            if ceiling > 0.0 && in_scope > self.price(candidate.expr) / 2.0 {
                ranked.push((ceiling, k, effects));
            }
        }
        ranked.sort_by(|a, b| (b.0 * shares[b.1]).total_cmp(&(a.0 * shares[a.1])));
        let mut best: (f64, Option<Piece<'g>>) = (0.0, None);
        for (tried, (ceiling, k, effects)) in ranked.into_iter().enumerate() {
            if tried >= if best.1.is_some() { FITS } else { 2 * FITS } || ceiling <= best.0 {
                continue;
            }
            let features = self.features_for(&pool[k]);
            let borrowed: Vec<_> = features
                .iter()
                .map(|(feature, price)| (&**feature, *price))
                .collect();
            let (fitted, gain) = fit(&borrowed, &effects).unwrap_or_default();
            let net = gain - self.price(pool[k].expr);
            shares[k] = (net / ceiling).clamp(0.05, 1.0).sqrt();
            if net > best.0 {
                best = (
                    net,
                    Some(Piece {
                        candidate: pool[k].clone(),
                        fitted,
                    }),
                );
            }
        }
        best.1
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
        let full = pieces[at].candidate.expr;
        let mut best = (self.total(pieces), full);
        for e in LENGTHS
            .map(|length| full.with_terms(length))
            .into_iter()
            .filter(|&e| e != full)
        {
            pieces[at].candidate.expr = e;
            let total = self.total(pieces);
            if total < best.0 {
                best = (total, e);
            }
        }
        pieces[at].candidate.expr = best.1;
    }

    /// The quantities that may bound a candidate's region, each with the price of computing it.
    fn features_for(&mut self, candidate: &Candidate<'g>) -> Vec<(Rc<Feature<'g>>, f64)> {
        let own = candidate.expr.nodes();
        let is_usable = |e: &Expr<'g>| {
            e.mode() == Mode::Plain
                && !e.is_constant()
                && e.table().is_none()
                && e.op() != Some(Op::Neg)
                && e.form() != Form::Remainder
        };
        let from_candidate = own.iter().copied().filter(is_usable).rev().take(20);
        let mut exprs: Vec<_> = self
            .general_features
            .iter()
            .copied()
            .chain(candidate.hints.iter().copied().filter(is_usable))
            .chain(from_candidate)
            .collect();
        exprs.push(candidate.expr);
        exprs.sort_unstable();
        exprs.dedup();
        exprs.retain(|&e| self.problem.toolbox.can_evaluate(e) && !e.is_constant());
        let priced = |e: Expr<'g>| {
            // What the candidate computes anyway is wasted only on the points that are turned away.
            let time: f64 = e
                .nodes()
                .into_iter()
                .map(|node| {
                    node_cost(node)
                        * if own.binary_search(&node).is_ok() {
                            0.2
                        } else {
                            0.8
                        }
                })
                .sum();
            let feature = self
                .features
                .entry(e)
                .or_insert_with(|| Rc::new(Feature::new(e, &self.cases.batch)));
            (
                feature.clone(),
                time * BITS_PER_NANOSECOND * self.total_weight + 0.1 * e.nodes().len() as f64,
            )
        };
        exprs.into_iter().map(priced).collect()
    }
}

/// The inputs, their products and ratios, the original's parts, and how far each of its sums cancels.
fn general_features<'g>(problem: &Problem<'g>) -> Vec<Expr<'g>> {
    let nodes = order(&[problem.root], Expr::is_given);
    let inputs: Vec<_> = nodes
        .iter()
        .copied()
        .filter(|node| node.is_given())
        .collect();
    let mut features = inputs.clone();
    for (k, &a) in inputs.iter().enumerate().take(4) {
        features.extend(inputs[..k].iter().flat_map(|&b| [a / b, b * a]));
    }
    let parts = nodes
        .iter()
        .copied()
        .filter(|e| !e.is_given() && !e.is_constant() && e.op() != Some(Op::Neg));
    features.extend(parts.clone().take(16));
    for sum in parts.filter(|e| e.is_sum()).rev().take(4) {
        let operands = sum.operands();
        features.extend(
            [sum / operands[0], operands[1] / operands[0]]
                .into_iter()
                .filter(|_| !operands.iter().any(|o| o.is_constant())),
        );
    }
    features
}
