//! The pieces that could go in front of a plan: each promising candidate, behind the tests that suit it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{limits, needs, troubles};
use super::guard::{Effects, Guard, Test};
use super::scores::{Scorer, Scores};
use super::worth::{affordable, slowdown};
use crate::engine::graph::{Expr, Form, order};
use crate::engine::propose::{Arithmetic, Candidate, Key};
use crate::engine::verify::{Mirrors, Piece, Plan, Role};

/// How many candidates of a kind have tests chosen for them: of the best, and of the shortest.
const TRIED: usize = 4;
/// Where a cure costs too much, it is kept for errors this many times the tolerance: three digits.
pub const ONLY_SERIOUS: f64 = 128.0;

/// A piece that could go in front of a plan.
#[derive(Clone)]
pub struct Step<'g> {
    /// The piece.
    pub piece: Piece<'g>,
    /// The accuracy that it gains.
    pub gain: i64,
    /// How many of the failures that matter it mends.
    pub mended: usize,
    /// How much there is to read in it.
    pub size: usize,
}

/// A candidate's arithmetic, and whether it is an identity or in a wider one.
pub type Kind = (Arithmetic, bool);

/// Every kind, simplest cure first.
pub const KINDS: [Kind; 6] = [
    (Arithmetic::Own, true),
    (Arithmetic::Own, false),
    (Arithmetic::Double, true),
    (Arithmetic::Wide, true),
    (Arithmetic::Compensated, true),
    (Arithmetic::Precise, true),
];

fn kind_of(candidate: &Candidate<'_>) -> Kind {
    (
        candidate.arithmetic,
        candidate.is_identity() || candidate.arithmetic != Arithmetic::Own,
    )
}

/// How much there is to read in `roots`, beyond the nodes of `known`, which are in order.
fn added_size<'g>(roots: &[Expr<'g>], known: &[Expr<'g>]) -> usize {
    let size = |node: Expr<'g>| match (node.form(), node.table()) {
        (_, Some(table)) => 4 + table.used / 4,
        (Form::Var(_) | Form::Lift(_) | Form::Cast(_), _) => 0,
        _ => 1,
    };
    order(roots, |node| known.binary_search(&node).is_ok())
        .into_iter()
        .map(size)
        .sum()
}

/// How much there is to read in a candidate. A cure further down the list counts as longer; and in a
/// wider arithmetic, the formula that the user knows is the easiest to check.
fn candidate_size<'g>(original: Expr<'g>, candidate: &Candidate<'g>) -> usize {
    let rewritten = usize::from(candidate.formula != original);
    added_size(&[candidate.expr], &[])
        + match candidate.arithmetic {
            Arithmetic::Own => 6 * usize::from(!candidate.is_identity()),
            Arithmetic::Wide => 6 + 5 * rewritten,
            Arithmetic::Compensated => 16 + 25 * rewritten,
            Arithmetic::Double => 12 + 20 * rewritten,
            Arithmetic::Precise => 40 + 20 * rewritten,
        }
}

/// Finds steps at one set of cases.
pub struct Steps<'g, 'a> {
    /// Measures them.
    pub scorer: &'a Scorer<'g, 'a>,
    pool: &'a [Candidate<'g>],
    mirrors: &'a Mirrors<'g>,
    /// The greatest slowdown that a plan may have.
    affordable: f64,
    needs: RefCell<FxHashMap<Key<'g>, Rc<[Expr<'g>]>>>,
    /// The candidates that were found promising.
    pub considered: RefCell<FxHashSet<Key<'g>>>,
    /// The least slowdown of the pieces that were too slow.
    pub too_slow: RefCell<Option<f64>>,
}

impl<'g, 'a> Steps<'g, 'a> {
    /// Steps from the candidates of `pool`, for failures that are serious or are not.
    pub fn new(
        scorer: &'a Scorer<'g, 'a>,
        pool: &'a [Candidate<'g>],
        mirrors: &'a Mirrors<'g>,
        is_serious: bool,
    ) -> Self {
        let affordable = affordable(scorer.problem, scorer.cases, is_serious);
        Self {
            scorer,
            pool,
            mirrors,
            affordable,
            needs: RefCell::default(),
            considered: RefCell::default(),
            too_slow: RefCell::default(),
        }
    }

    fn on_offer(&self, tests: &[Expr<'g>], known: &[Expr<'g>]) -> Vec<Test> {
        tests
            .iter()
            .map(|&test| Test {
                mask: self.scorer.mask(test),
                size: added_size(&[test], known),
            })
            .collect()
    }

    /// The harmless and affordable pieces of these kinds that could go in front of `plan` and mend something.
    pub fn before(&self, plan: &Plan<'g>, kinds: &[Kind]) -> Vec<Step<'g>> {
        let (scorer, problem) = (self.scorer, self.scorer.problem);
        let current = scorer.of_plan(plan);
        let in_use: Vec<_> = plan
            .pieces
            .iter()
            .map(|piece| piece.candidate.expr)
            .chain([problem.root])
            .collect();
        let (known, mut seen) = (order(&in_use, |_| false), FxHashSet::default());
        let signs_at = |tolerance: f64| {
            in_use
                .iter()
                .flat_map(|&e| troubles(problem, e, self.mirrors, tolerance))
                .collect::<Vec<_>>()
        };
        let (mut signs, serious) = (
            signs_at(problem.tolerance),
            signs_at(ONLY_SERIOUS * problem.tolerance),
        );
        let usual: FxHashSet<_> = signs.iter().copied().collect();
        signs.extend(&serious);
        signs.retain(|&test| seen.insert(test));
        let sign_tests = self.on_offer(&signs, &known);
        let mut steps = Vec::new();
        let is_used = |candidate: &Candidate<'g>| in_use.contains(&candidate.expr);
        for (candidate, effects) in self
            .promising(&current, kinds)
            .into_iter()
            .filter(|pair| !is_used(pair.0))
        {
            let known = order(&[&known[..], &[candidate.expr]].concat(), |_| false);
            let offered = std::cell::LazyCell::new(|| {
                let own = || needs(problem, candidate, self.mirrors).into();
                let own = self
                    .needs
                    .borrow_mut()
                    .entry(candidate.key())
                    .or_insert_with(own)
                    .clone();
                let wanted: Vec<_> = own
                    .iter()
                    .chain(signs.iter().filter(|test| usual.contains(test)))
                    .copied()
                    .collect();
                (self.on_offer(&wanted, &known), wanted)
            });
            let step = |troubles: Vec<usize>| {
                let guard = effects.made_harmless(
                    Guard {
                        troubles,
                        needs: Vec::new(),
                    },
                    &sign_tests,
                    || &offered.0,
                )?;
                let claimed = effects.claimed(
                    &guard,
                    &sign_tests,
                    if guard.needs.is_empty() {
                        &[]
                    } else {
                        &offered.0
                    },
                );
                let piece = Piece {
                    candidate: candidate.clone(),
                    troubles: guard.troubles.iter().map(|&k| signs[k]).collect(),
                    needs: limits(problem, candidate)
                        .into_iter()
                        .chain(guard.needs.iter().map(|&k| offered.1[k]))
                        .collect(),
                };
                let own = scorer.scores(candidate);
                let value = |i: usize| {
                    if claimed[i] {
                        own.values[i]
                    } else {
                        current.values[i]
                    }
                };
                let mends = (0..claimed.len()).any(|i| claimed[i] && effects.mends[i] > 0);
                // Results that were in no trouble should keep their bits.
                let is_sweeping =
                    candidate.arithmetic != Arithmetic::Own && piece.troubles.is_empty();
                let size = 4
                    + candidate_size(problem.root, candidate)
                    + added_size(&piece.tests(), &known)
                    + 3 * piece.needs.len()
                    + 10 * piece.tests().len().saturating_sub(2)
                    + 12 * usize::from(is_sweeping);
                (mends && scorer.cases.broken_ties(value).next().is_none()).then(|| Step {
                    gain: effects.gain(&claimed),
                    mended: (0..claimed.len())
                        .filter(|&i| {
                            claimed[i] && effects.mends[i] > 0 && scorer.cases.each[i].matters
                        })
                        .count(),
                    size,
                    piece,
                })
            };
            let covering = |is_allowed: &dyn Fn(Expr<'g>) -> bool| {
                let allowed: Vec<bool> = signs.iter().map(|&test| is_allowed(test)).collect();
                let mut covers = [false, true]
                    .map(|harmless| effects.troubles(&sign_tests, &allowed, harmless))
                    .to_vec();
                covers.dedup();
                covers
                    .into_iter()
                    .filter(|cover| !cover.is_empty())
                    .filter_map(step)
            };
            // Ordinary inputs must not pay for a number type of the runtime.
            let always = (candidate.arithmetic < Arithmetic::Wide)
                .then(|| step(Vec::new()))
                .flatten();
            let mut guarded: Vec<_> = covering(&|test| usual.contains(&test))
                .filter(|step| self.is_affordable(step, plan))
                .collect();
            if guarded.is_empty() {
                guarded.extend(
                    covering(&|test| serious.contains(&test))
                        .filter(|step| self.is_affordable(step, plan)),
                );
            }
            steps.extend(
                always
                    .filter(|step| self.is_affordable(step, plan))
                    .into_iter()
                    .chain(guarded),
            );
        }
        steps
    }

    /// Whether each piece's signs of trouble are those of the original, or of a piece behind it.
    pub fn has_causes(&self, plan: &Plan<'g>) -> bool {
        let problem = self.scorer.problem;
        (0..plan.pieces.len()).all(|at| {
            let behind = plan.pieces[at + 1..]
                .iter()
                .map(|piece| piece.candidate.expr);
            let signs_of = |e: Expr<'g>| {
                [1.0, ONLY_SERIOUS]
                    .map(|times| troubles(problem, e, self.mirrors, times * problem.tolerance))
                    .concat()
            };
            let signs: Vec<_> = behind.chain([problem.root]).flat_map(signs_of).collect();
            plan.pieces[at]
                .troubles
                .iter()
                .all(|test| signs.contains(test))
        })
    }

    fn is_affordable(&self, step: &Step<'g>, plan: &Plan<'g>) -> bool {
        let slowdown = slowdown(
            self.scorer.problem,
            &plan.after(&step.piece),
            self.scorer.cases,
            Role::Ordinary,
        );
        if slowdown > self.affordable {
            self.too_slow
                .replace_with(|least| Some(least.map_or(slowdown, |least| least.min(slowdown))));
        }
        slowdown <= self.affordable
    }

    /// The candidates that could mend most of what `current` leaves, and the shortest that come close.
    fn promising(&self, current: &Scores, kinds: &[Kind]) -> Vec<(&Candidate<'g>, Effects)> {
        let (cases, problem) = (self.scorer.cases, self.scorer.problem);
        let fails = |&i: &usize| self.scorer.is_likely(i) && current.errors[i] > problem.tolerance;
        let (mattering, others): (Vec<usize>, Vec<usize>) = (0..cases.each.len())
            .filter(fails)
            .partition(|&i| cases.each[i].matters);
        let mend = |own: &Scores, i: usize| {
            let is_mended = own.reach[i]
                && !own.harms[i]
                && own.errors[i] < problem.tolerance.max(current.errors[i] / 1e3);
            if is_mended {
                current.losses[i] - own.losses[i]
            } else {
                0
            }
        };
        let mut chosen = Vec::new();
        for &kind in kinds {
            let rank = |candidate: &'a Candidate<'g>| {
                let own = self.scorer.scores(candidate);
                let ceiling: i64 = mattering.iter().map(|&i| i64::from(mend(&own, i))).sum();
                (ceiling > 0).then(|| (ceiling, candidate_size(problem.root, candidate), candidate))
            };
            let mut ranked: Vec<_> = self
                .pool
                .iter()
                .filter(|candidate| kind_of(candidate) == kind)
                .filter_map(rank)
                .collect();
            ranked.sort_by_key(|&(ceiling, size, _)| (-ceiling, size));
            let best = ranked.first().map_or(0, |entry| entry.0);
            chosen.extend(ranked.drain(..TRIED.min(ranked.len())));
            ranked.retain(|entry| 10 * entry.0 >= 8 * best);
            ranked.sort_by_key(|entry| entry.1);
            chosen.extend(ranked.into_iter().take(TRIED));
        }
        let effects = |candidate: &'a Candidate<'g>| {
            self.considered.borrow_mut().insert(candidate.key());
            let (own, mut mends) = (self.scorer.scores(candidate), vec![0; cases.each.len()]);
            // Once there is a patch, its tests cover the whole of its cause, unless that has no end.
            let also = others
                .iter()
                .filter(|_| !problem.is_vast() || problem.inputs.len() == 1);
            mattering
                .iter()
                .chain(also)
                .for_each(|&i| mends[i] = mend(&own, i));
            let gains = current
                .losses
                .iter()
                .zip(&own.losses)
                .map(|(old, new)| old - new)
                .collect();
            (
                candidate,
                Effects {
                    gains,
                    mends,
                    harms: own.harms.clone(),
                    reach: own.reach.clone(),
                },
            )
        };
        chosen.into_iter().map(|entry| effects(entry.2)).collect()
    }
}
