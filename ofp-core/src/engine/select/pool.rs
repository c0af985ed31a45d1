//! Gathering candidates, from one failing input of each kind.

use rustc_hash::FxHashMap;

use super::scores::Scorer;
use crate::engine::cures::{Arithmetic, Candidate, Proposer};
use crate::engine::eval::{Point, Witness};
use crate::engine::graph::{Expr, budget};
use crate::engine::judge::{blame, extremeness};
use crate::engine::verify::Problem;

/// The lengths at which each series first competes.
const LENGTHS: [usize; 4] = [1, 3, 9, 22];
/// The same for a fix in place, which spells out every term, and takes no more.
const LENGTHS_IN_PLACE: [usize; 4] = [1, 3, 5, 7];
/// The steps that proposing may take for one expression in all: about a second.
const STEPS: usize = 5_000_000;
/// How many of the best identities further candidates are built on. Each multiplies the work of proposing.
const INCUMBENTS: usize = 2;
/// Failures with an error of about this many bits are clear, and yet show what is left of the result.
const TELLING_BITS: f64 = 24.0;

/// The candidates so far.
pub struct Pool<'g, 'p> {
    problem: &'p Problem<'g>,
    proposer: Proposer<'g, 'p>,
    /// The candidates.
    pub candidates: Vec<Candidate<'g>>,
    /// How many inputs of each kind have been used in vain.
    tries: FxHashMap<Vec<i64>, usize>,
    /// How many cases earlier rounds have looked at.
    seen: usize,
    steps: usize,
}

impl<'g, 'p> Pool<'g, 'p> {
    /// An empty pool.
    pub fn new(problem: &'p Problem<'g>) -> Self {
        Self {
            problem,
            proposer: Proposer::new(problem.root, &problem.toolbox, &problem.printer),
            candidates: Vec::new(),
            tries: FxHashMap::default(),
            seen: 0,
            steps: STEPS,
        }
    }

    /// Derives candidates from up to `count` failing inputs: first those that only the last resort
    /// mends, then those that the best all-round identity does not.
    pub fn grow(&mut self, scorer: &Scorer<'g, '_>, count: usize) {
        let (cases, good) = (scorer.cases, self.problem.tolerance / 2.0);
        let mut failing: Vec<usize> = (self.seen..cases.each.len())
            .filter(|&i| cases.each[i].matters && cases.each[i].truth.finite().is_some())
            .collect();
        self.seen = cases.each.len();
        let telling = TELLING_BITS.min(f64::from(self.problem.float().bits()) / 2.0);
        let unclear = |i: usize| (cases.each[i].before.log2() - telling).min(0.0).powi(2);
        failing
            .sort_by_cached_key(|&i| (extremeness(&cases.batch.points[i]) + unclear(i)).to_bits());
        let mends = |candidate: &Candidate<'g>| {
            let scores = scorer.scores(candidate);
            move |i: usize| scores.reach[i] && scores.errors[i] <= good
        };
        let (mut open, mut left_by_best) = (failing.clone(), failing.clone());
        let (mut measured, mut used, mut incumbents) = (0, 0, Vec::new());
        for turn in 0..6 * count {
            for candidate in &self.candidates[measured..] {
                let mends = mends(candidate);
                if matches!(candidate.arithmetic, Arithmetic::Own | Arithmetic::Wide) {
                    open.retain(|&i| !mends(i));
                }
                if candidate.is_identity() && candidate.arithmetic == Arithmetic::Own {
                    incumbents.push((
                        failing.iter().filter(|&&i| !mends(i)).count(),
                        candidate.clone(),
                    ));
                }
            }
            measured = self.candidates.len();
            incumbents.sort_by_key(|incumbent| incumbent.0);
            incumbents.truncate(INCUMBENTS);
            let best: Vec<_> = incumbents
                .iter()
                .map(|incumbent| incumbent.1.clone())
                .collect();
            if let Some(mends) = best.first().map(mends) {
                left_by_best.retain(|&i| !mends(i));
            }
            let is_extra = open.is_empty() || turn % 3 == 2;
            let list = if is_extra {
                &mut left_by_best
            } else {
                &mut open
            };
            if used == count || list.is_empty() || self.steps == 0 {
                continue;
            }
            // Mostly the plainest input, but now and then one from anywhere in the list.
            let at = list.remove(if turn % 2 == 0 {
                0
            } else {
                (turn * 7919) % list.len()
            });
            let point = cases.batch.points[at].clone();
            let judged = best
                .first()
                .filter(|_| is_extra)
                .map_or(self.problem.root, |best| best.expr);
            let kind = kind_of(judged, &point);
            if self
                .tries
                .get(&kind)
                .is_none_or(|&tries| tries < if is_extra { 1 } else { 2 })
            {
                used += 1;
                self.add(point, &best);
                // A kind of failure is given up only after inputs that led nowhere.
                let is_cure =
                    |new: &Candidate<'g>| new.arithmetic == Arithmetic::Own && mends(new)(at);
                let is_mended = self.candidates[measured..].iter().any(is_cure);
                *self.tries.entry(kind).or_default() += usize::from(is_extra || !is_mended);
            }
        }
    }

    fn add(&mut self, point: Point, incumbents: &[Candidate<'g>]) {
        let Problem {
            inputs, extents, ..
        } = self.problem;
        let is_sign = |&k: &usize| inputs.len() > 1 && extents[k].is_sign();
        let signs: Vec<_> = (0..inputs.len())
            .filter(is_sign)
            .map(|k| inputs[k])
            .collect();
        let found = budget::from(&mut self.steps, || {
            self.proposer.propose(point, incumbents, &signs)
        });
        for full in found.unwrap_or_default() {
            let (lengths, whole) = match self.problem.settles_for_less() {
                true => (LENGTHS_IN_PLACE, None),
                false => (LENGTHS, Some(full.clone())),
            };
            let cuts = lengths.map(|length| full.with_terms(length));
            for candidate in cuts.into_iter().chain(whole) {
                match self
                    .candidates
                    .iter_mut()
                    .find(|known| known.key() == candidate.key())
                {
                    None => self.candidates.push(candidate),
                    // An expansion names its variable and centre, which tells a reader more.
                    Some(known)
                        if known.small.is_empty()
                            && !known.is_identity()
                            && !candidate.small.is_empty() =>
                    {
                        *known = candidate;
                    }
                    Some(_) => {}
                }
            }
        }
    }
}

/// What tells one kind of failure from another: the operation at fault, how it fails, and roughly
/// where its operands lie.
fn kind_of(root: Expr<'_>, point: &Point) -> Vec<i64> {
    let witness = Witness::new(point.clone());
    let blame = blame(&witness, root);
    let rough =
        |x: f64| (x.signum() * (2.0 + (x.abs().log2() / 3.0).clamp(-1.0, 1.0).trunc())) as i64;
    let operands = blame.culprit.operands();
    let inputs = point
        .iter()
        .copied()
        .filter(|x| point.len() == 1 || x.abs() == 1.0);
    let places = operands
        .iter()
        .map(|&operand| witness.got(operand))
        .chain(inputs);
    [blame.culprit.index() as i64, blame.cause as i64]
        .into_iter()
        .chain(places.map(rough))
        .collect()
}
