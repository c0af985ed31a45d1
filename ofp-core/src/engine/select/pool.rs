//! Gathering candidates, from one failing input of each kind.

use rustc_hash::FxHashMap;

use super::measure::Chooser;
use super::{Cases, Problem};
use crate::engine::diagnose::{blame, extremeness};
use crate::engine::eval::{Point, Witness};
use crate::engine::graph::{Expr, Mode};
use crate::engine::propose::{Candidate, Proposer};

/// The lengths at which each series first competes.
const LENGTHS: [usize; 4] = [1, 3, 9, 22];

/// The candidates so far.
pub struct Pool<'g, 'p> {
    problem: &'p Problem<'g>,
    proposer: Proposer<'g, 'p>,
    /// The candidates.
    pub candidates: Vec<Candidate<'g>>,
    /// How many witnesses of each kind have been used in vain.
    tries: FxHashMap<Vec<i64>, usize>,
    /// How many cases earlier rounds have looked at.
    seen: usize,
}

impl<'g, 'p> Pool<'g, 'p> {
    /// An empty pool.
    pub fn new(problem: &'p Problem<'g>) -> Self {
        let proposer = Proposer::new(problem.root, &problem.toolbox, problem.printer.clone());
        Self {
            problem,
            proposer,
            candidates: Vec::new(),
            tries: FxHashMap::default(),
            seen: 0,
        }
    }

    /// Derives candidates from up to `count` failing inputs: first those that no candidate mends,
    /// then those that the best all-round identity does not.
    pub fn grow(&mut self, cases: &Cases<'g>, chooser: &mut Chooser<'g, '_>, count: usize) {
        let fails = |&i: &usize| {
            cases.weights[i] >= 1.0 && cases.error_before(i) > 0.75 * self.problem.tolerance
        };
        let mut failing: Vec<usize> = (self.seen..cases.len()).filter(fails).collect();
        self.seen = cases.len();
        // Clear failures at everyday magnitudes teach the most.
        let unclear = |i: usize| (cases.error_before(i).log2() - 24.0).min(0.0).powi(2);
        failing
            .sort_by_cached_key(|&i| (extremeness(&cases.batch.points[i]) + unclear(i)).to_bits());
        let (mut open, mut left_by_best) = (failing.clone(), failing.clone());
        let (mut measured, mut used, mut incumbents) = (0, 0, Vec::new());
        for turn in 0..6 * count {
            for candidate in &self.candidates[measured..] {
                let scores = chooser.scores(candidate);
                let is_open = |&i: &usize| !scores.at[i].is_accurate();
                open.retain(is_open);
                if candidate.is_identity
                    && candidate
                        .form
                        .nodes()
                        .iter()
                        .all(|node| node.mode() == Mode::Plain)
                {
                    incumbents.push((
                        failing.iter().copied().filter(is_open).count(),
                        candidate.clone(),
                    ));
                }
            }
            measured = self.candidates.len();
            incumbents.sort_by_key(|incumbent| incumbent.0);
            incumbents.truncate(2);
            if let Some((_, best)) = incumbents.first() {
                let scores = chooser.scores(best);
                left_by_best.retain(|&i| !scores.at[i].is_accurate());
            }
            let is_extra = open.is_empty() || turn % 3 == 2;
            let list = if is_extra {
                &mut left_by_best
            } else {
                &mut open
            };
            if used == count || list.is_empty() {
                continue;
            }
            // Mostly the plainest input, but now and then one from anywhere in the list.
            let at = list.remove(if turn % 2 == 0 {
                0
            } else {
                (turn * 7919) % list.len()
            });
            let point = cases.batch.points[at].clone();
            let judged = incumbents
                .first()
                .filter(|_| is_extra)
                .map_or(self.problem.root, |best| best.1.expr);
            let kind = kind_of(judged, &point);
            if self
                .tries
                .get(&kind)
                .is_none_or(|&tries| tries < if is_extra { 1 } else { 2 })
            {
                used += 1;
                self.add(
                    point,
                    &incumbents
                        .iter()
                        .map(|incumbent| incumbent.1.clone())
                        .collect::<Vec<_>>(),
                );
                // A kind of failure is given up only after witnesses that led nowhere.
                let is_mended = self.candidates[measured..]
                    .iter()
                    .any(|new| chooser.scores(new).at[at].is_accurate());
                *self.tries.entry(kind).or_default() += usize::from(is_extra || !is_mended);
            }
        }
    }

    fn add(&mut self, witness: Point, incumbents: &[Candidate<'g>]) {
        let extents = &self.problem.extents;
        let signs: Vec<usize> = (0..extents.len())
            .filter(|&k| extents.len() > 1 && extents[k].is_sign())
            .collect();
        for full in self.proposer.propose(witness, incumbents, &signs) {
            for candidate in LENGTHS
                .map(|length| full.with_terms(length))
                .into_iter()
                .chain([full])
            {
                let key = candidate.key();
                match self.candidates.iter_mut().find(|known| known.key() == key) {
                    None => self.candidates.push(candidate),
                    // An expansion names its variable and centre, which tells a reader more.
                    Some(known)
                        if known.hints.is_empty()
                            && !known.is_identity
                            && !candidate.hints.is_empty() =>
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
    let places = operands.iter().map(|&operand| witness.got(operand)).chain(
        point
            .iter()
            .copied()
            .filter(|x| point.len() == 1 || x.abs() == 1.0),
    );
    [blame.culprit.index() as i64, blame.cause as i64]
        .into_iter()
        .chain(places.map(rough))
        .collect()
}
