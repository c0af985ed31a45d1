//! Choosing pieces: each in turn is the candidate and region that gain most over those before it.

use super::cases::Cases;
use super::clause::{Clause, passing};
use super::measure::{Chooser, HARM, Score};
use super::plan::{Piece, Plan};
use super::region::Effect;
use crate::engine::graph::Expr;
use crate::engine::propose::Candidate;

const MOST_PIECES: usize = 6;
/// The most candidates whose region is fitted for one piece.
const FITS: usize = 8;
/// The lengths that a series is tried at, once its piece is chosen.
const LENGTHS: [usize; 18] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26, 32, 40,
];

impl<'g> Chooser<'g, '_> {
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
        pieces.iter_mut().for_each(|piece| self.tether(piece));
        let losses = self.losses(&pieces);
        let mends = |i: usize| self.needs_mending(i) && losses[i] < self.before[i] - 2.0;
        if !(0..losses.len()).any(mends) {
            pieces.clear();
        }
        Plan {
            required: self.required.clone(),
            pieces,
        }
    }

    /// Whether point `i` is in the range searched, and the original fails there.
    fn needs_mending(&self, i: usize) -> bool {
        self.cases.weights[i] >= 1.0 && Cases::is_failure(self.before[i])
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
            .filter(|&i| self.needs_mending(i))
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

    /// Keeps a series that has no range of its own near its centre. A fitted test such as "the
    /// difference is small" also holds at the other roots, which may lie beyond what was searched.
    fn tether(&self, piece: &mut Piece<'g>) {
        let (cases, Candidate { form, hints, .. }) = (self.cases, &piece.candidate);
        let near = |hint: Expr<'g>| Clause::small(hint, 0.5);
        let is_tethered = form.nodes().iter().any(|node| node.table().is_some())
            || self.problem.extents.iter().all(|extent| extent.declared)
            || hints.iter().any(|&hint| {
                piece
                    .fitted
                    .iter()
                    .any(|clause| clause.implies(&near(hint)))
            });
        if is_tethered {
            return;
        }
        let inside = passing(&piece.fitted, &cases.batch);
        let is_small = |&hint: &Expr<'g>| {
            let values = &cases.batch.column(hint).values;
            (0..cases.len())
                .filter(|&i| inside[i] && self.needs_mending(i))
                .all(|i| values[i].abs() < 0.05)
        };
        let usable = hints
            .iter()
            .copied()
            .filter(|&hint| self.problem.toolbox.can_evaluate(hint));
        let cheapest = usable
            .filter(is_small)
            .min_by_key(|&hint| self.problem.cost(hint).to_bits());
        piece.fitted.extend(cheapest.map(near));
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
}
