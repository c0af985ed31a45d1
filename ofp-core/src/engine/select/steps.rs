//! The pieces that could go in front of a plan: each promising candidate, behind the comparisons that suit it.

use std::cell::{LazyCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{needs, sides, troubles};
use super::guard::{Effects, Guard, Sieve};
use super::limits::limits;
use super::scores::{Scorer, Scores, is_library_cure};
use super::worth::{affordable, slowdowns};
use crate::engine::cures::{Arithmetic, Candidate, Key};
use crate::engine::graph::{Expr, Form, order};
use crate::engine::verify::{Case, Mirrors, ONLY_SERIOUS, Piece, Plan, Problem, Role};
use crate::model::Relation;

/// How many candidates of a kind have comparisons chosen for them: of the best, and of the shortest. That
/// choice is a search of its own.
const TRIED: usize = 4;
/// The nodes that any piece counts as: its comment, its `if` and its `return`.
const FRAME: usize = 4;
/// With each plan that is defeated, a cure with weak places is likelier to have more: each of its comparisons
/// counts as this many more nodes.
const PER_DEFEAT: usize = 3;

/// In place, an identity that does no harm stands alone, unless it is this many times slower.
const SLOWEST_OUTRIGHT: f64 = 4.0;

/// A piece that could go in front of a plan.
#[derive(Clone)]
pub struct Step<'g> {
    /// The piece.
    pub piece: Piece<'g>,
    /// The price of the errors that the plan then leaves.
    pub shortfall: f64,
    /// The plan's time over the whole range, as a multiple of the original's.
    pub slowdown: f64,
    /// How much there is to read in it.
    pub size: usize,
}

/// A candidate's arithmetic, and whether it is an approximation in the original's own.
pub type Kind = (Arithmetic, bool);

/// Every kind, simplest cure first.
pub const KINDS: [Kind; 6] = [
    (Arithmetic::Own, false),
    (Arithmetic::Own, true),
    (Arithmetic::Double, false),
    (Arithmetic::Wide, false),
    (Arithmetic::Compensated, false),
    (Arithmetic::Precise, false),
];

/// The kind of a candidate.
pub fn kind_of(candidate: &Candidate<'_>) -> Kind {
    let arithmetic = candidate.arithmetic;
    (
        arithmetic,
        arithmetic == Arithmetic::Own && !candidate.is_identity(),
    )
}

/// The nodes that a cure of this kind counts as, beside its own: in the user's source, in a module, and
/// further there if its formula is not the user's, which in a wider arithmetic is the easiest to check.
fn strangeness(kind: Kind) -> [usize; 3] {
    match kind {
        (Arithmetic::Own, false) => [0, 0, 0],
        (Arithmetic::Own, true) => [24, 10, 0],
        (Arithmetic::Wide, _) => [12, 10, 5],
        (Arithmetic::Double, _) => [24, 14, 20],
        (Arithmetic::Compensated, _) => [32, 32, 20],
        (Arithmetic::Precise, _) => [80, 50, 15],
    }
}

/// No piece of this kind is shorter.
pub fn least_size(kind: Kind) -> f64 {
    (2 * FRAME + strangeness(kind)[1]) as f64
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

/// How much there is to read in a candidate. In the user's own source, what is new counts twice.
fn candidate_size<'g>(problem: &Problem<'g>, candidate: &Candidate<'g>) -> usize {
    let [in_place, in_module, rewritten] = strangeness(kind_of(candidate));
    added_size(&[candidate.expr], &[])
        + if problem.is_in_place() {
            in_place + added_size(&[candidate.formula], &problem.root.nodes())
        } else {
            in_module + rewritten * usize::from(candidate.formula != problem.root)
        }
}

/// The further nodes that a comparison counts as in place. A maintainer would not compute the
/// original to see whether it has failed, least of all by cancelling, nor ask whether the cure is finite.
fn oddness<'g>(problem: &Problem<'g>, comparison: Expr<'g>) -> usize {
    use Relation::{IsFinite, IsNan, IsNormal};
    match (comparison.form(), comparison.contains(problem.root)) {
        _ if !problem.is_in_place() => 0,
        (Form::Holds(IsFinite | IsNormal | IsNan, _), true) => 4,
        (Form::Holds(IsFinite | IsNormal, true), false) => 8,
        (_, repeats) => 12 * usize::from(repeats),
    }
}

/// Whether a comparison asks for a sign, or for a small value.
fn is_plain(comparison: Expr<'_>) -> bool {
    let bound = comparison.operands().get(1).and_then(|it| it.as_number());
    let is_below = matches!(
        comparison.form(),
        Form::Holds(Relation::Lt | Relation::Le, true)
    );
    bound.is_some_and(|bound| bound == 0.0 || is_below && bound <= 1.0)
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items.dedup();
    items
}

/// Comparisons that a piece may stand behind.
struct Offer<'g> {
    exprs: Vec<Expr<'g>>,
    comparisons: Vec<Sieve>,
}

/// The signs of trouble in the original and in the pieces of a plan.
struct Signs<'g> {
    all: Offer<'g>,
    /// Which of them show errors over the tolerance, and which only serious ones.
    levels: [Vec<bool>; 2],
}

/// Finds steps at one set of cases.
pub struct Steps<'g, 'a> {
    /// Measures them.
    pub scorer: &'a Scorer<'g, 'a>,
    pool: &'a [Candidate<'g>],
    mirrors: &'a Mirrors<'g>,
    /// The greatest slowdown that a plan may have.
    affordable: f64,
    /// The further nodes that each comparison of a candidate's own weak places counts as.
    distrust: usize,
    needs: RefCell<FxHashMap<Key<'g>, Rc<[Expr<'g>]>>>,
    /// The candidates that were found promising.
    pub considered: RefCell<FxHashSet<Key<'g>>>,
    /// The least slowdown of the pieces that were too slow.
    pub too_slow: RefCell<Option<f64>>,
}

impl<'g, 'a> Steps<'g, 'a> {
    /// Steps from the candidates of `pool`, for failures that are serious or are not, after so many plans
    /// were defeated.
    pub fn new(
        scorer: &'a Scorer<'g, 'a>,
        pool: &'a [Candidate<'g>],
        mirrors: &'a Mirrors<'g>,
        is_serious: bool,
        defeats: usize,
    ) -> Self {
        let affordable = affordable(scorer.problem, scorer.cases, is_serious);
        Self {
            scorer,
            pool,
            mirrors,
            affordable,
            distrust: PER_DEFEAT * defeats,
            needs: RefCell::default(),
            considered: RefCell::default(),
            too_slow: RefCell::default(),
        }
    }

    fn offer(&self, exprs: Vec<Expr<'g>>, known: &[Expr<'g>]) -> Offer<'g> {
        let comparison = |&comparison: &Expr<'g>| Sieve {
            mask: self.scorer.mask(comparison),
            size: added_size(&[comparison], known) + oddness(self.scorer.problem, comparison),
        };
        Offer {
            comparisons: exprs.iter().map(comparison).collect(),
            exprs,
        }
    }

    fn signs(&self, plan: &Plan<'g>) -> Signs<'g> {
        let (problem, root) = (self.scorer.problem, self.scorer.problem.root);
        let at = |times: f64| {
            let mut signs = vec![root.answers(Relation::IsNan, true)];
            let passes_one = [(Relation::Gt, 1.0), (Relation::Lt, -1.0)]
                .map(|(way, end)| root.is_to(way, root.num(end)));
            signs.extend(
                passes_one
                    .into_iter()
                    .filter(|_| self.scorer.cases.is_bounded),
            );
            for e in plan
                .pieces
                .iter()
                .map(|piece| piece.candidate.expr)
                .chain([root])
            {
                signs.extend(troubles(
                    problem,
                    e,
                    self.mirrors,
                    times * problem.tolerance,
                ));
            }
            signs
        };
        let levels = [
            if problem.is_cautious {
                Vec::new()
            } else {
                at(1.0)
            },
            at(ONLY_SERIOUS),
        ];
        let (mut exprs, mut seen) = (levels.concat(), FxHashSet::default());
        exprs.retain(|&comparison| seen.insert(comparison));
        Signs {
            levels: levels.map(|level| {
                exprs
                    .iter()
                    .map(|comparison| level.contains(comparison))
                    .collect()
            }),
            all: self.offer(exprs, &root.nodes()),
        }
    }

    /// The comparisons that could keep a candidate from harm.
    fn needs_of(&self, candidate: &Candidate<'g>) -> Rc<[Expr<'g>]> {
        let (scorer, problem) = (self.scorer, self.scorer.problem);
        let derive = || {
            let (own, mut sides) = (scorer.scores(candidate), sides(problem));
            // Any sign would keep off a lone harm by luck. One that is its cause has much of it on
            // one side, among the cases that were drawn with no plan in mind.
            sides.retain(|&side| {
                let (holds, mut counts) = (scorer.mask(side), [[0.0; 2]; 2]);
                let each = scorer.cases.each.iter().enumerate();
                for (i, _) in each.filter(|(i, case)| case.role != Role::Lesson && own.reach[*i]) {
                    counts[usize::from(holds[i])][usize::from(own.harms[i])] += 1.0;
                }
                let [off, on] = counts.map(|[sound, harmed]| harmed / (sound + harmed + 10.0));
                off > 0.02 + 3.0 * on
            });
            [needs(problem, candidate, self.mirrors), sides]
                .concat()
                .into()
        };
        self.needs
            .borrow_mut()
            .entry(candidate.key())
            .or_insert_with(derive)
            .clone()
    }

    /// The harmless and affordable pieces of these kinds that could go in front of `plan` and mend something.
    pub fn before(&self, plan: &Plan<'g>, kinds: &[Kind]) -> Vec<Step<'g>> {
        let (current, signs) = (
            LazyCell::new(|| self.scorer.of_plan(plan)),
            LazyCell::new(|| self.signs(plan)),
        );
        let is_new = |candidate: &Candidate<'g>| {
            let in_use = plan.pieces.iter().map(|piece| piece.candidate.expr);
            !in_use
                .chain([self.scorer.problem.root])
                .any(|e| e == candidate.expr)
        };
        let promising = kinds
            .iter()
            .flat_map(|&kind| self.promising(&current, kind));
        let new = promising.filter(|candidate| is_new(candidate));
        new.flat_map(|candidate| self.guarded(candidate, plan, &current, &signs))
            .collect()
    }

    /// The ways to put `candidate` in front of `plan`, which does as `current` says.
    fn guarded(
        &self,
        candidate: &Candidate<'g>,
        plan: &Plan<'g>,
        current: &Scores,
        signs: &Signs<'g>,
    ) -> Vec<Step<'g>> {
        let (scorer, problem) = (self.scorer, self.scorer.problem);
        let (own, effects) = (scorer.scores(candidate), self.effects(candidate, current));
        let (known, troubles) = (
            order(&[problem.root, candidate.expr], |_| false),
            &signs.all.comparisons,
        );
        let offered = LazyCell::new(|| {
            self.offer(
                [&self.needs_of(candidate)[..], &signs.all.exprs].concat(),
                &known,
            )
        });
        let harmless = |chosen: Vec<usize>| {
            let guard = Guard {
                troubles: chosen,
                needs: Vec::new(),
            };
            effects.made_harmless(guard, troubles, || &offered.comparisons)
        };
        let step = |guard: Guard| {
            let needs: &[Sieve] = if guard.needs.is_empty() {
                &[]
            } else {
                &offered.comparisons
            };
            let claimed = effects.claimed(&guard, troubles, needs);
            let serving = |i: usize| if claimed[i] { &*own } else { current };
            let mends = (0..claimed.len()).any(|i| claimed[i] && effects.mends[i] > 0);
            if !mends
                || scorer
                    .cases
                    .broken_ties(|i| serving(i).values[i])
                    .next()
                    .is_some()
            {
                return None;
            }
            let chosen_needs = guard.needs.iter().map(|&k| offered.exprs[k]);
            let mut piece = Piece {
                candidate: candidate.clone(),
                troubles: guard.troubles.iter().map(|&k| signs.all.exprs[k]).collect(),
                needs: limits(candidate).into_iter().chain(chosen_needs).collect(),
            };
            let sign = piece
                .needs
                .iter()
                .rposition(|need| signs.all.exprs.contains(need));
            if let Some(at) = sign.filter(|_| piece.troubles.is_empty()) {
                piece.troubles.push(piece.needs.remove(at));
            }
            // Results that were in no trouble should keep their bits.
            let is_sweeping = candidate.arithmetic != Arithmetic::Own && piece.troubles.is_empty();
            // The standard library's own cure is the fix, though a comparison around it would save some time.
            let is_free =
                piece.comparisons().is_empty() && is_library_cure(problem.root, candidate);
            let slowdown = self.slowdown_if_affordable(&plan.after(&piece))?;
            Some(Step {
                shortfall: (0..claimed.len()).map(|i| serving(i).shortfalls[i]).sum(),
                slowdown: if is_free && plan.pieces.is_empty() {
                    1.0
                } else {
                    slowdown
                },
                size: FRAME
                    + candidate_size(problem, candidate)
                    + added_size(&piece.comparisons(), &known)
                    + (piece.comparisons().into_iter())
                        .map(|it| oddness(problem, it))
                        .sum::<usize>()
                    + (3 + self.distrust) * piece.needs.len()
                    + 10 * piece.comparisons().len().saturating_sub(2)
                    + 12 * usize::from(is_sweeping),
                piece,
            })
        };
        let may_stand_alone = problem.is_in_place()
            && !problem.is_cautious
            && kind_of(candidate) == KINDS[0]
            && !(effects.harms.iter().zip(&effects.reach)).any(|(&harms, &runs)| harms && runs);
        let outright = may_stand_alone.then(|| step(Guard::default())).flatten();
        if let Some(outright) = outright.filter(|it| it.slowdown <= SLOWEST_OUTRIGHT) {
            // Its time still tells it from another identity, but loses to no comparison.
            let slowdown = outright.slowdown.powf(0.25);
            return vec![Step {
                slowdown,
                ..outright
            }];
        }
        let covering = |allowed: &Vec<bool>| {
            [false, true].map(|harmless| effects.troubles(troubles, allowed, harmless))
        };
        let mut covers: Vec<_> = signs
            .levels
            .iter()
            .flat_map(covering)
            .filter(|cover| !cover.is_empty())
            .collect();
        // Ordinary inputs must not pay for a number type of the runtime.
        covers.extend(
            (candidate.arithmetic < Arithmetic::Wide && !problem.is_cautious).then(Vec::new),
        );
        let mut guards: Vec<_> = distinct(covers).into_iter().flat_map(harmless).collect();
        // One plain comparison may mend less than several do, and still be the better fix.
        if problem.is_in_place() && !problem.is_cautious && kind_of(candidate) == KINDS[0] {
            let plain = (0..offered.exprs.len())
                .filter(|&k| is_plain(offered.exprs[k]) && oddness(problem, offered.exprs[k]) == 0);
            guards.extend(
                effects
                    .lone_needs(plain, &offered.comparisons)
                    .into_iter()
                    .take(TRIED),
            );
        }
        distinct(guards).into_iter().filter_map(step).collect()
    }

    fn slowdown_if_affordable(&self, plan: &Plan<'g>) -> Option<f64> {
        let [ordinary, fair] = slowdowns(
            self.scorer.problem,
            plan,
            self.scorer.cases,
            [Role::Ordinary, Role::Fair],
        );
        if ordinary > self.affordable {
            self.too_slow
                .replace_with(|least| Some(least.map_or(ordinary, |least| least.min(ordinary))));
        }
        (ordinary <= self.affordable).then_some(fair)
    }

    /// What `own` gains at case `i`, if it mends a failure that `current` has there.
    fn mend(&self, own: &Scores, current: &Scores, i: usize) -> i32 {
        let (tolerance, was) = (self.scorer.problem.tolerance, current.errors[i]);
        let is_mended = was > tolerance
            && own.reach[i]
            && !own.harms[i]
            && own.errors[i] < tolerance.max(was / 1e3);
        if is_mended {
            current.losses[i] - own.losses[i]
        } else {
            0
        }
    }

    fn effects(&self, candidate: &Candidate<'g>, current: &Scores) -> Effects {
        let (scorer, own) = (self.scorer, self.scorer.scores(candidate));
        // Once there is a patch, its comparisons cover the whole of its cause, unless that has no end.
        let covers_all = !scorer.problem.is_boundless() && !scorer.problem.is_cautious;
        let mends = |(i, case): (usize, &Case)| match self.mend(&own, current, i) {
            gain if gain != 0 && (case.matters || covers_all && scorer.is_likely(i)) => gain,
            _ => 0,
        };
        let images = scorer
            .cases
            .mirrored()
            .flat_map(|(i, _)| [(i, i + 1), (i + 1, i)]);
        Effects {
            images: images
                .filter(|&(i, _)| own.values[i] != current.values[i])
                .collect(),
            gains: current
                .losses
                .iter()
                .zip(&own.losses)
                .map(|(old, new)| old - new)
                .collect(),
            mends: scorer.cases.each.iter().enumerate().map(mends).collect(),
            harms: own.harms.clone(),
            reach: own.reach.clone(),
        }
    }

    /// The candidates of one kind that could mend most of what `current` leaves, and the shortest that
    /// come close.
    fn promising(&self, current: &Scores, kind: Kind) -> Vec<&Candidate<'g>> {
        let (cases, problem) = (self.scorer.cases, self.scorer.problem);
        let fails = |&i: &usize| cases.each[i].matters && current.errors[i] > problem.tolerance;
        let failing: Vec<usize> = (0..cases.each.len()).filter(fails).collect();
        let rank = |candidate: &'a Candidate<'g>| {
            let own = self.scorer.scores(candidate);
            let mended = failing.iter().filter(|&&i| self.mend(&own, current, i) > 0);
            let ceiling: f64 = mended
                .map(|&i| current.shortfalls[i] - own.shortfalls[i])
                .sum();
            (ceiling > 0.0).then(|| (ceiling, candidate_size(problem, candidate), candidate))
        };
        let alike = self
            .pool
            .iter()
            .filter(|candidate| kind_of(candidate) == kind && !failing.is_empty());
        let mut ranked: Vec<_> = alike.filter_map(rank).collect();
        ranked.sort_by_key(|&(ceiling, size, _)| (size as i64 - ceiling as i64, size));
        let best = ranked.first().map_or(0.0, |entry| entry.0);
        let mut chosen: Vec<_> = ranked.drain(..TRIED.min(ranked.len())).collect();
        ranked.retain(|entry| entry.0 >= 0.8 * best);
        ranked.sort_by_key(|entry| entry.1);
        chosen.extend(ranked.into_iter().take(TRIED));
        self.considered
            .borrow_mut()
            .extend(chosen.iter().map(|entry| entry.2.key()));
        chosen.into_iter().map(|entry| entry.2).collect()
    }
}
