//! Choosing pieces: the shortest plan that removes the fault, a piece for each cause.

use super::causes::limits;
use super::guard::AS_GOOD;
use super::scores::{AIM, Scorer};
use super::steps::{KINDS, Step, Steps};
use super::worth::slowdown;
use crate::engine::graph::{Expr, Form};
use crate::engine::propose::Arithmetic;
use crate::engine::verify::Problem;
use crate::engine::verify::{Piece, Plan, Role};
use crate::model::{FloatType, Relation};

/// More pieces than this are no longer a fix that a reader can check.
const MOST_PIECES: usize = 4;
/// A plan that takes twice the time must be this many operations shorter to be preferred.
const NODES_PER_DOUBLING: f64 = 12.0;
/// No plan in more digits is shorter than this.
const SHORT: usize = 55;
/// Unless a declared range asks for it, no plan for f32 is longer than this: about 25 lines. What f64
/// does not mend there is not worth more.
const LONGEST: usize = 140;
/// The lengths that a series is tried at, once its piece is chosen.
const LENGTHS: [usize; 18] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26, 32, 40,
];

/// A finished plan, with what it is compared by.
struct Finished<'g> {
    plan: Plan<'g>,
    /// The failures that it leaves.
    left: f64,
    /// Those, and its results that are not as good as can be.
    rough: f64,
    loss: i64,
    /// How much there is to read in it, and its time.
    size: usize,
}

impl Finished<'_> {
    fn widest(&self) -> Option<Arithmetic> {
        self.plan
            .pieces
            .iter()
            .map(|piece| piece.candidate.arithmetic)
            .max()
    }
}

/// The best plan; it has no pieces if no candidate mends a failure that matters without harm.
pub fn choose<'g>(steps: &Steps<'g, '_>) -> Plan<'g> {
    let scorer = steps.scorer;
    let empty = Plan {
        required: scorer.problem.required.clone(),
        pieces: Vec::new(),
    };
    let mut plans: Vec<Finished<'g>> = Vec::new();
    // The best first piece is not always part of the best plan, so each kind of cure gets a turn, until a
    // simpler one leaves nothing.
    for kind in KINDS {
        let is_enough =
            |done: &Finished<'g>| done.left <= scorer.negligible() && done.size <= SHORT;
        if matches!(kind.0, Arithmetic::Compensated | Arithmetic::Precise)
            && plans.iter().any(is_enough)
        {
            break;
        }
        let alike = steps.before(&empty, &[kind]);
        let mut firsts: Vec<_> = [1.0, AS_GOOD]
            .into_iter()
            .filter_map(|share| shortest(&alike, share))
            .collect();
        firsts.extend(thorough(&alike));
        firsts.dedup_by_key(|first| std::ptr::from_ref(*first));
        plans.extend(
            firsts
                .into_iter()
                .map(|first| finished(steps, &empty, first)),
        );
    }
    best(scorer, plans).map_or(empty, |plan| without_weaker_tests(shortened(scorer, plan)))
}

fn longest(problem: &Problem<'_>) -> usize {
    if problem.float() == FloatType::F32 && !problem.is_declared() {
        LONGEST
    } else {
        usize::MAX
    }
}

/// The shortest of the steps that gain this share of the most.
fn shortest<'s, 'g>(steps: &'s [Step<'g>], share: f64) -> Option<&'s Step<'g>> {
    let most = steps
        .iter()
        .map(|step| step.gain)
        .max()
        .filter(|&most| most > 0)?;
    let close = steps
        .iter()
        .filter(|step| step.gain as f64 >= share * most as f64);
    close.min_by_key(|step| (step.size, -step.gain))
}

/// The shortest of the steps that mend nearly the most failures that matter.
fn thorough<'s, 'g>(steps: &'s [Step<'g>]) -> Option<&'s Step<'g>> {
    let most = steps.iter().map(|step| step.mended).max()?;
    let close = steps
        .iter()
        .filter(|step| step.gain > 0 && step.mended as f64 >= 0.9 * most as f64);
    close.min_by_key(|step| (step.size, -step.gain))
}

/// Of the plans that leave about the fewest failures, the shortest, unless one of its kind is more accurate
/// and not much longer.
fn best<'g>(scorer: &Scorer<'g, '_>, mut plans: Vec<Finished<'g>>) -> Option<Plan<'g>> {
    let is_declared = scorer.problem.is_declared();
    plans.retain(|done| done.size <= longest(scorer.problem));
    let fewest = plans.iter().map(|done| done.left).reduce(f64::min)?;
    plans.retain(|done| done.left <= 1.1 * fewest + 1.5 * scorer.negligible());
    let (size, arithmetic) = plans.iter().map(|done| (done.size, done.widest())).min()?;
    let is_brief = |done: &Finished<'g>| {
        is_declared || done.size <= size + 4 || done.widest() == Some(Arithmetic::Double)
    };
    plans.retain(|done| {
        is_brief(done)
            && done.size <= 2 * size + 8
            && done.widest() <= arithmetic.max(Some(Arithmetic::Double))
    });
    let fewest = plans.iter().map(|done| done.rough).reduce(f64::min)?;
    let is_rough = |done: &Finished<'g>| done.rough > 1.25 * fewest + 10.0 * scorer.negligible();
    // An operation must gain a fiftieth of a bit at each case to be worth reading.
    let burden =
        |done: &Finished<'g>| done.size as i64 + 3 * done.loss / scorer.cases.each.len() as i64;
    let best = plans
        .into_iter()
        .min_by_key(|done| (is_rough(done), burden(done)));
    best.map(|done| done.plan)
}

/// The plan that starts from `first`, and puts further pieces in front while they earn their place.
fn finished<'g>(steps: &Steps<'g, '_>, empty: &Plan<'g>, first: &Step<'g>) -> Finished<'g> {
    let (scorer, negligible) = (steps.scorer, steps.scorer.negligible());
    let left = |plan: &Plan<'g>| scorer.left(&scorer.of_plan(plan), scorer.problem.tolerance);
    let (mut plan, mut sizes) = (empty.after(&first.piece), vec![first.size]);
    while plan.pieces.len() < MOST_PIECES && left(&plan) > negligible {
        // The last resort must mend something that nothing simpler does.
        let mut all = steps.before(&plan, &KINDS);
        let room = (longest(scorer.problem) - SHORT / 2).saturating_sub(sizes.iter().sum());
        all.retain(|step| step.size <= room);
        let simpler: Vec<_> = all
            .iter()
            .filter(|step| step.piece.candidate.arithmetic != Arithmetic::Precise)
            .cloned()
            .collect();
        let outcome = |step: &Step<'g>| {
            left(&plan.after(&step.piece))
                + if step.piece.candidate.arithmetic == Arithmetic::Precise {
                    negligible
                } else {
                    0.0
                }
        };
        let tries = [&simpler, &all]
            .into_iter()
            .filter_map(|steps| shortest(steps, AS_GOOD));
        let tries: Vec<_> = tries
            .chain(thorough(&simpler))
            .map(|step| (outcome(step), step))
            .collect();
        let least = tries
            .iter()
            .map(|tried| tried.0)
            .fold(f64::INFINITY, f64::min);
        let good = tries.into_iter().filter(|tried| {
            tried.0 <= least + negligible / 2.0 && tried.0 + negligible < left(&plan)
        });
        let Some((_, next)) = good.min_by_key(|tried| tried.1.size) else {
            break;
        };
        plan = plan.after(&next.piece);
        sizes.insert(0, next.size);
    }
    for at in (0..plan.pieces.len()).rev() {
        let mut shorter = plan.clone();
        shorter.pieces.remove(at);
        if !shorter.pieces.is_empty()
            && left(&shorter) <= left(&plan) + negligible
            && scorer.is_sound(&shorter)
            && steps.has_causes(&shorter)
        {
            plan = shorter;
            sizes.remove(at);
        }
    }
    let scores = scorer.of_plan(&plan);
    let time = slowdown(scorer.problem, &plan, scorer.cases, Role::Fair);
    Finished {
        left: left(&plan),
        rough: scorer.left(&scores, AIM),
        loss: scores.losses.iter().map(|&loss| i64::from(loss)).sum(),
        size: sizes.into_iter().sum::<usize>() + (NODES_PER_DOUBLING * time.log2()) as usize,
        plan,
    }
}

/// `plan` with each series cut to the fewest terms that leave it as good.
fn shortened<'g>(scorer: &Scorer<'g, '_>, mut plan: Plan<'g>) -> Plan<'g> {
    let problem = scorer.problem;
    // Where the original is nearly failing, a shorter reach would fail between the cases.
    let left = |plan: &Plan<'g>| {
        let each = scorer.cases.each.iter().zip(scorer.of_plan(plan).errors);
        each.filter(|(case, error)| case.is_in_scope && *error > problem.tolerance / 2.0)
            .count() as f64
    };
    for at in 0..plan.pieces.len() {
        let (full, allowed) = (
            plan.pieces[at].clone(),
            left(&plan) + scorer.negligible() / 2.0,
        );
        let own_limits = limits(problem, &full.candidate).len();
        let cut = |length: usize| {
            let (candidate, mut cut) = (full.candidate.with_terms(length), plan.clone());
            let updated = |test: &_| Expr::replace(*test, full.candidate.expr, candidate.expr);
            let needs = limits(problem, &candidate)
                .into_iter()
                .chain(full.needs[own_limits..].iter().map(updated))
                .collect();
            cut.pieces[at] = Piece {
                candidate,
                needs,
                troubles: full.troubles.clone(),
            };
            cut
        };
        let has_table = full
            .candidate
            .form
            .nodes()
            .iter()
            .any(|node| node.table().is_some());
        let mut cuts = LENGTHS.into_iter().filter(|_| has_table).map(cut);
        if let Some(shorter) = cuts.find(|cut| left(cut) <= allowed && scorer.is_sound(cut)) {
            plan = shorter;
        }
    }
    plan
}

/// `plan` with only the tightest of its upper bounds on any one value.
fn without_weaker_tests(mut plan: Plan<'_>) -> Plan<'_> {
    fn bound(test: Expr<'_>) -> Option<(Expr<'_>, f64)> {
        let sides =
            Some(test.operands()).filter(|_| test.form() == Form::Holds(Relation::Le, true))?;
        Some((sides[0], sides[1].as_number()?))
    }
    let required: Vec<_> = plan
        .required
        .iter()
        .filter_map(|&test| bound(test))
        .collect();
    for piece in &mut plan.pieces {
        let bounds: Vec<_> = piece.needs.iter().filter_map(|&test| bound(test)).collect();
        let is_weaker = |(e, limit)| {
            bounds.iter().any(|other| other.0 == e && other.1 < limit)
                || required
                    .iter()
                    .any(|other| other.0 == e && other.1 <= limit)
        };
        piece
            .needs
            .retain(|&test| !bound(test).is_some_and(is_weaker));
    }
    plan
}
