//! Choosing pieces: the shortest plan that removes the fault, a piece for each cause.

use rustc_hash::FxHashSet;

use super::cases::Role;
use super::causes::{limits, needs, troubles};
use super::guard::{AS_GOOD, Effects, Guard, Test};
use super::plan::{Piece, Plan};
use super::scores::{AIM, Scorer, Scores};
use super::symmetry::Mirrors;
use crate::engine::graph::{Expr, Form, order};
use crate::engine::propose::{Arithmetic, Candidate};

/// More pieces than this are no longer a fix that a reader can check.
const MOST_PIECES: usize = 4;
/// How many candidates of each arithmetic have tests chosen for them: of the best, and of the shortest.
const TRIED: usize = 5;
/// With several inputs, failures at under this share of the cases do not earn a piece.
const RARE: f64 = 0.002;
/// The lengths that a series is tried at, once its piece is chosen.
const LENGTHS: [usize; 18] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26, 32, 40,
];

/// A piece that could go in front of a plan.
#[derive(Clone)]
struct Step<'g> {
    piece: Piece<'g>,
    gain: i64,
    size: usize,
}

/// A finished plan, with what it is compared by.
struct Finished<'g> {
    plan: Plan<'g>,
    /// The failures that it leaves, and those and its results that are not as good as can be.
    left: [usize; 2],
    loss: i64,
    size: usize,
}

/// How much there is to read in `roots`, beyond the nodes of `known`.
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

/// How much there is to read in a candidate. A cure further down the list counts as longer.
fn candidate_size<'g>(original: Expr<'g>, candidate: &Candidate<'g>) -> usize {
// In a wider arithmetic, the formula that the user knows is the easiest to check.
let is_rewritten_too = candidate.arithmetic >= Arithmetic::Double && candidate.arithmetic != Arithmetic::Wide && candidate.formula != original;
added_size(&[candidate.expr], &[]) + 20 * usize::from(is_rewritten_too) + match candidate.arithmetic {
            Arithmetic::Own => 0,
            Arithmetic::Wide => 6,
            Arithmetic::Double => 12,
            Arithmetic::Precise => 40,
        }
}

/// Chooses among candidates at one set of cases.
pub struct Chooser<'g, 'a> {
    /// Measures them.
    pub scorer: &'a Scorer<'g, 'a>,
    /// The candidates.
    pub pool: &'a [Candidate<'g>],
    /// The original's symmetries, which its tests must share.
    pub mirrors: &'a Mirrors<'g>,
/// Whether tests should also catch the errors that the function's own sensitivity explains.
pub is_thorough: bool,
}

impl<'g> Chooser<'g, '_> {
    /// The best plan; it has no pieces if no candidate mends a failure that matters without harm.
    pub fn choose(&self) -> Plan<'g> {
        let empty = Plan {
            required: self.scorer.problem.required.clone(),
            pieces: Vec::new(),
        };
        let steps = self.steps(&empty);
        // The best first piece is not always part of the best plan, so each kind of cure gets a turn.
        let mut firsts: Vec<&Step<'g>> = Vec::new();
        for kind in kinds() {
            let alike: Vec<_> = steps
                .iter()
                .filter(|step| kind_of(&step.piece.candidate) == kind)
                .collect();
            for share in [1.0, AS_GOOD, 0.8] {
                let first = shortest(&alike, share);
                firsts.extend(
                    first.filter(|first| !firsts.iter().any(|other| std::ptr::eq(*other, *first))),
                );
            }
        }
        let finished = firsts.into_iter().map(|first| self.finished(&empty, first));
        self.best(finished.collect())
            .map_or(empty, |plan| self.shortened(plan))
    }

    /// How many failures may be left over without earning a piece.
    fn negligible(&self) -> usize {
        match self.scorer.problem.inputs.len() {
            1 => 0,
            _ => (RARE * self.scorer.cases.each.len() as f64) as usize,
        }
    }

    /// The failures that matter and are still over `ulps`. A serious one is never negligible.
    fn left(&self, scores: &Scores, ulps: f64) -> usize {
        let each = self.scorer.cases.each.iter().zip(&scores.errors);
        let failing = each.filter(|(case, error)| case.matters && **error > ulps);
        failing
            .map(|(case, _)| if case.role == Role::Serious { 2 } else { 1 })
            .sum()
    }

    /// Of the plans that leave about the fewest failures, the shortest, unless one of its kind is more
    /// accurate and not much longer.
    fn best(&self, mut plans: Vec<Finished<'g>>) -> Option<Plan<'g>> {
        let widest = |done: &Finished<'g>| {
            done.plan
                .pieces
                .iter()
                .map(|piece| piece.candidate.arithmetic)
                .max()
        };
        let fewest = plans.iter().map(|done| done.left[0]).min()?;
        plans.retain(|done| done.left[0] <= fewest + fewest / 4 + self.negligible());
        let (size, arithmetic) = plans.iter().map(|done| (done.size, widest(done))).min()?;
        plans.retain(|done| done.size <= 2 * size + 8 && widest(done) <= arithmetic);
        let (fewest, least) = (
            plans.iter().map(|done| done.left[1]).min()?,
            plans.iter().map(|done| done.loss).min()?,
        );
        // A fifth of a bit at each case is not worth a longer patch.
        let slack = 3 * self.scorer.cases.each.len() as i64;
        let is_rough = |done: &Finished<'g>| {
            (
                done.left[1] > fewest + fewest / 4 + 10 * self.negligible(),
                done.loss > least + slack,
            )
        };
        plans
            .into_iter()
            .min_by_key(|done| (is_rough(done), done.size))
            .map(|done| done.plan)
    }

    /// The plan that starts from `first`, and puts further pieces in front while they earn their place.
    fn finished(&self, empty: &Plan<'g>, first: &Step<'g>) -> Finished<'g> {
        let (mut plan, tolerance) = (empty.clone(), self.scorer.problem.tolerance);
        let left = |plan: &Plan<'g>| self.left(&self.scorer.of_plan(plan), tolerance);
        plan.pieces.push(first.piece.clone());
        while plan.pieces.len() < MOST_PIECES && left(&plan) > self.negligible() {
            let steps = self.steps(&plan);
            let Some(next) = shortest(&steps.iter().collect::<Vec<_>>(), AS_GOOD) else {
                break;
            };
            let mut longer = plan.clone();
            longer.pieces.insert(0, next.piece.clone());
            if left(&longer) + self.negligible() >= left(&plan) {
                break;
            }
            plan = longer;
        }
        for at in (0..plan.pieces.len()).rev() {
            let mut shorter = plan.clone();
            shorter.pieces.remove(at);
            if !shorter.pieces.is_empty()
                && left(&shorter) <= left(&plan) + self.negligible()
                && self.is_sound(&shorter)
            {
                plan = shorter;
            }
        }
        let scores = self.scorer.of_plan(&plan);
        let known = self.scorer.problem.root.nodes();
        let size = |piece: &Piece<'g>| {
            4 + candidate_size(self.scorer.problem.root, &piece.candidate) + self.tests_size(piece, &known)
        };
        Finished {
            left: [self.left(&scores, tolerance), self.left(&scores, AIM)],
            loss: scores.losses.iter().map(|&loss| i64::from(loss)).sum(),
            size: plan.pieces.iter().map(size).sum(),
            plan,
        }
    }

    fn tests_size(&self, piece: &Piece<'g>, known: &[Expr<'g>]) -> usize {
        let mut known = [known, &piece.candidate.expr.nodes()].concat();
        known.sort_unstable();
        added_size(&piece.tests(), &known)
    }

    fn is_sound(&self, plan: &Plan<'g>) -> bool {
        let scores = self.scorer.of_plan(plan);
        !scores.harms.contains(&true)
            && self
                .scorer
                .cases
                .broken_ties(|i| scores.values[i])
                .next()
                .is_none()
    }

    /// The harmless pieces that could go in front of `plan` and mend something.
    fn steps(&self, plan: &Plan<'g>) -> Vec<Step<'g>> {
        let (scorer, problem) = (self.scorer, self.scorer.problem);
        let current = scorer.of_plan(plan);
        let in_use = plan
            .pieces
            .iter()
            .map(|piece| piece.candidate.expr)
            .chain([problem.root]);
        let known = order(&in_use.clone().collect::<Vec<_>>(), |_| false);
        let mut signs: Vec<_> = in_use
            .flat_map(|e| troubles(problem, e, self.mirrors))
            .collect();
        let mut seen = FxHashSet::default();
        signs.retain(|&test| seen.insert(test));
        let on_offer = |tests: &[Expr<'g>], known: &[Expr<'g>]| -> Vec<Test> {
            tests
                .iter()
                .map(|&test| Test {
                    mask: scorer.mask(test),
                    size: added_size(&[test], known),
                })
                .collect()
        };
        let sign_tests = on_offer(&signs, &known);
        let mut steps = Vec::new();
        for (candidate, effects) in self.promising(&current) {
            let wanted = [&needs(problem, candidate, self.mirrors)[..], &signs].concat();
            let need_tests = on_offer(
                &wanted,
                &order(&[&known[..], &[candidate.expr]].concat(), |_| false),
            );
            // Ordinary inputs must not pay for a number type of the runtime.
            let mut starts =
                Vec::from_iter((candidate.arithmetic < Arithmetic::Wide).then(Vec::new));
            starts.extend(
                [false, true]
                    .map(|harmless| effects.troubles(&sign_tests, harmless))
                    .into_iter()
                    .filter(|t| !t.is_empty()),
            );
            starts.dedup();
            for troubles in starts {
                let guard = Guard {
                    troubles,
                    needs: Vec::new(),
                };
                let Some(guard) = effects.made_harmless(guard, &sign_tests, &need_tests) else {
                    continue;
                };
                let claimed = effects.claimed(&guard, &sign_tests, &need_tests);
                let piece = Piece {
                    candidate: candidate.clone(),
                    troubles: guard.troubles.iter().map(|&k| signs[k]).collect(),
                    needs: limits(problem, candidate)
                        .into_iter()
                        .chain(guard.needs.iter().map(|&k| wanted[k]))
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
                if mends && scorer.cases.broken_ties(value).next().is_none() {
                    // Results that were in no trouble should keep their bits.
                    let is_sweeping =
                        candidate.arithmetic == Arithmetic::Double && piece.troubles.is_empty();
                    let size = candidate_size(problem.root, candidate)
                        + self.tests_size(&piece, &known)
                        + 12 * usize::from(is_sweeping);
                    steps.push(Step {
                        gain: effects.gain(&claimed),
                        size,
                        piece,
                    });
                }
            }
        }
        steps
    }

    /// The candidates that could mend most of what `current` leaves, and the shortest that come close.
    fn promising(&self, current: &Scores) -> Vec<(&Candidate<'g>, Effects)> {
        let (cases, tolerance) = (self.scorer.cases, self.scorer.problem.tolerance);
        let failing = |&i: &usize| cases.each[i].matters && current.errors[i] > tolerance;
        let failing: Vec<usize> = (0..cases.each.len()).filter(failing).collect();
        let mend = |own: &Scores, i: usize| {
            let is_mended = own.reach[i]
                && !own.harms[i]
                && own.errors[i] < tolerance.max(current.errors[i] / 1e3);
            if is_mended {
                current.losses[i] - own.losses[i]
            } else {
                0
            }
        };
        let ceiling = |candidate: &Candidate<'g>| {
            let own = self.scorer.scores(candidate);
            failing
                .iter()
                .map(|&i| i64::from(mend(&own, i)))
                .sum::<i64>()
        };
        let mut ranked: Vec<_> = self
            .pool
            .iter()
            .map(|c| (ceiling(c), candidate_size(self.scorer.problem.root, c), c))
            .filter(|c| c.0 > 0)
            .collect();
        ranked.sort_by_key(|&(ceiling, size, _)| (-ceiling, size));
        let mut chosen: Vec<&(i64, usize, &Candidate<'g>)> = Vec::new();
        for kind in kinds() {
            let mut alike: Vec<_> = ranked
                .iter()
                .filter(|entry| kind_of(entry.2) == kind)
                .collect();
            let best = alike.first().map_or(0, |entry| entry.0);
            chosen.extend(alike.drain(..TRIED.min(alike.len())));
            alike.retain(|entry| 10 * entry.0 >= 8 * best);
            alike.sort_by_key(|entry| entry.1);
            chosen.extend(alike.into_iter().take(TRIED));
        }
        let effects = |candidate: &Candidate<'g>| {
            let own = self.scorer.scores(candidate);
            let mut mends = vec![0; cases.each.len()];
            // Once there is a patch, its tests cover the whole of its cause, if that is affordable.
let is_thorough = !self.scorer.problem.is_declared() && self.is_thorough;
let is_failing = |&i: &usize| (cases.each[i].matters || is_thorough && cases.each[i].is_in_scope) && current.errors[i] > tolerance;
(0..mends.len()).filter(is_failing).for_each(|i| mends[i] = mend(&own, i));
            let gains = current
                .losses
                .iter()
                .zip(&own.losses)
                .map(|(old, new)| old - new)
                .collect();
            Effects {
                gains,
                mends,
                harms: own.harms.clone(),
                reach: own.reach.clone(),
            }
        };
        chosen
            .into_iter()
            .map(|entry| (entry.2, effects(entry.2)))
            .collect()
    }

    /// `plan` with each series cut to the fewest terms that leave it as good.
    fn shortened(&self, mut plan: Plan<'g>) -> Plan<'g> {
        let tolerance = self.scorer.problem.tolerance;
        // Where the original is nearly failing, a shorter reach would fail between the cases.
        let left = |plan: &Plan<'g>| {
            let scores = self.scorer.of_plan(plan);
            let each = self.scorer.cases.each.iter().zip(&scores.errors);
            each.filter(|(case, error)| case.is_in_scope && **error > tolerance / 2.0)
                .count()
        };
        for at in 0..plan.pieces.len() {
            let (full, allowed) = (plan.pieces[at].clone(), left(&plan) + self.negligible());
            let own_limits = limits(self.scorer.problem, &full.candidate).len();
            let cut = |length: usize| {
                let (candidate, mut cut) = (full.candidate.with_terms(length), plan.clone());
                let needs = [
                    &limits(self.scorer.problem, &candidate)[..],
                    &full.needs[own_limits..],
                ]
                .concat();
                cut.pieces[at] = Piece {
                    candidate,
                    needs,
                    troubles: full.troubles.clone(),
                };
                cut
            };
            let lengths = LENGTHS
                .into_iter()
                .filter(|_| !full.candidate.is_identity());
            if let Some(shorter) = lengths
                .map(cut)
                .find(|cut| left(cut) <= allowed && self.is_sound(cut))
            {
                plan = shorter;
            }
        }
        plan
    }
}

/// A candidate's arithmetic, and whether it is an identity.
type Kind = (Arithmetic, bool);

fn kind_of(candidate: &Candidate<'_>) -> Kind {
    (
        candidate.arithmetic,
        candidate.is_identity() || candidate.arithmetic != Arithmetic::Own,
    )
}

fn kinds() -> [Kind; 5] {
    use Arithmetic::{Double, Own, Precise, Wide};
    [
        (Own, true),
        (Own, false),
        (Double, true),
        (Wide, true),
        (Precise, true),
    ]
}

/// The shortest of the steps that gain this share of the most.
fn shortest<'s, 'g>(steps: &[&'s Step<'g>], share: f64) -> Option<&'s Step<'g>> {
    let most = steps
        .iter()
        .map(|step| step.gain)
        .max()
        .filter(|&most| most > 0)?;
    let close = steps
        .iter()
        .copied()
        .filter(|step| step.gain as f64 >= share * most as f64);
    close.min_by_key(|step| (step.size, -step.gain))
}
