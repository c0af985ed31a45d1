//! Choosing pieces: the plan with the least burden, which is its length, its time and the errors it leaves.

use super::causes::opposite;
use super::limits::limits;
use super::scores::Scorer;
use super::steps::{KINDS, Kind, Step, Steps, kind_of, least_size};
use crate::engine::algebra::LONGEST;
use crate::engine::graph::{Expr, Form};
use crate::engine::verify::{Piece, Plan, Problem};
use crate::model::Relation;

/// More pieces than this are no longer a fix that a reader can check.
const MOST_PIECES: usize = 4;
/// A plan that takes twice the time must be this many nodes shorter to be preferred.
const NODES_PER_DOUBLING: f64 = 22.0;
/// The nodes that are easily read: about fifteen lines in the user's own source, and twenty-five in a
/// module.
const READABLE: [f64; 2] = [85.0, 125.0];
/// Each node past those counts this many times more, unless the range is vast, which takes a piece for each
/// of its corners.
const PAST_READABLE: f64 = 3.0;
/// A plan that may yet gain a piece is also judged with its length and time at this weight.
const AS_A_START: f64 = 0.25;
/// In place, a series reaches far enough if the original is within this many ulps beyond it. That
/// is no serious loss in either type.
const NOT_SERIOUS: f64 = 300.0;
/// The lengths that a series is tried at, once its piece is chosen: each a little over the last, up
/// to the whole of it.
const LENGTHS: [usize; 18] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 19, 22, 26, 32, LONGEST,
];

/// A plan, with what it is compared by.
#[derive(Clone)]
struct Draft<'g> {
    plan: Plan<'g>,
    /// How much there is to read in it.
    size: f64,
    /// That, and the price of its time.
    outlay: f64,
    /// The price of the errors that it leaves.
    shortfall: f64,
}

impl<'g> Draft<'g> {
    fn burden(&self) -> f64 {
        self.outlay + self.shortfall
    }

    /// The kind of its least simple piece.
    fn kind(&self) -> Option<Kind> {
        self.plan
            .pieces
            .iter()
            .map(|piece| kind_of(&piece.candidate))
            .max()
    }

    fn after(&self, step: &Step<'g>, problem: &Problem<'g>) -> Self {
        let size = self.size + step.size as f64;
        let readable = READABLE[usize::from(!problem.is_in_place())];
        let excess = if problem.is_vast() {
            0.0
        } else {
            (size - readable).max(0.0)
        };
        Self {
            plan: self.plan.after(&step.piece),
            size,
            // A piece does not earn its place by speed.
            outlay: size
                + PAST_READABLE * excess
                + NODES_PER_DOUBLING * step.slowdown.max(1.0).log2(),
            shortfall: step.shortfall,
        }
    }
}

/// The best plan; it has no pieces if no candidate mends a failure that matters without harm.
pub fn choose<'g>(steps: &Steps<'g, '_>) -> Plan<'g> {
    let mut best = Draft {
        plan: Plan {
            required: steps.scorer.problem.required.clone(),
            pieces: Vec::new(),
        },
        size: 0.0,
        outlay: 0.0,
        shortfall: f64::INFINITY,
    };
    let mut open = vec![best.clone()];
    for _ in 0..MOST_PIECES {
        let mut longer = Vec::new();
        // Wider arithmetic is dear to measure, so it waits until simpler cures have set the mark.
        for (draft, kinds) in KINDS
            .chunks(4)
            .flat_map(|kinds| open.iter().map(move |d| (d, kinds)))
        {
            let room = draft.shortfall.min(best.burden() - draft.size);
            let kinds: Vec<_> = kinds
                .iter()
                .copied()
                .filter(|&kind| least_size(kind) < room)
                .collect();
            for next in steps
                .before(&draft.plan, &kinds)
                .iter()
                .map(|step| draft.after(step, steps.scorer.problem))
            {
                if next.burden() < best.burden() {
                    best = next.clone();
                }
                longer.extend((next.burden() < draft.burden()).then_some(next));
            }
        }
        open = leaders(longer);
    }
    without_idle_comparisons(
        steps.scorer.problem.root,
        shortened(steps.scorer, best.plan),
    )
}

/// The drafts to build on. The best so far is not always part of the best plan, so each kind of cure
/// keeps its own.
fn leaders(mut drafts: Vec<Draft<'_>>) -> Vec<Draft<'_>> {
    drafts.sort_by_cached_key(Draft::kind);
    let mut kept = Vec::new();
    for alike in drafts.chunk_by(|a, b| a.kind() == b.kind()) {
        let least = |weight: f64| {
            let burden = |&k: &usize| (weight * alike[k].outlay + alike[k].shortfall).to_bits();
            (0..alike.len()).min_by_key(burden)
        };
        let mut chosen: Vec<_> = [1.0, AS_A_START].into_iter().filter_map(least).collect();
        chosen.dedup();
        kept.extend(chosen.into_iter().map(|k| alike[k].clone()));
    }
    kept
}

/// `plan` with each series cut to the fewest terms that leave it as good.
fn shortened<'g>(scorer: &Scorer<'g, '_>, mut plan: Plan<'g>) -> Plan<'g> {
    let problem = scorer.problem;
    // Where the original is nearly failing, a shorter reach would fail between the cases.
    let failing = match problem.settles_for_less() {
        true => NOT_SERIOUS.max(problem.tolerance),
        false => problem.tolerance / 2.0,
    };
    let left = |plan: &Plan<'g>| {
        let each = scorer.cases.each.iter().zip(scorer.of_plan(plan).errors);
        each.filter(|(case, error)| case.is_in_scope && *error > failing)
            .count() as f64
    };
    for at in 0..plan.pieces.len() {
        let (full, allowed) = (
            plan.pieces[at].clone(),
            left(&plan) + scorer.negligible() / 2.0,
        );
        let own_limits = limits(&full.candidate).len();
        let cut = |length: usize| {
            let (candidate, mut cut) = (full.candidate.with_terms(length), plan.clone());
            let updated =
                |comparison: &_| Expr::replace(*comparison, full.candidate.expr, candidate.expr);
            let needs = limits(&candidate)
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

/// `plan` without the comparisons that others make needless.
fn without_idle_comparisons<'g>(original: Expr<'g>, mut plan: Plan<'g>) -> Plan<'g> {
    fn bound(comparison: Expr<'_>) -> Option<(Expr<'_>, f64)> {
        let sides = Some(comparison.operands())
            .filter(|_| comparison.form() == Form::Holds(Relation::Le, true))?;
        Some((sides[0], sides[1].as_number()?))
    }
    let required: Vec<_> = plan
        .required
        .iter()
        .filter_map(|&comparison| bound(comparison))
        .collect();
    let mut settled = Vec::new();
    for piece in &mut plan.pieces {
        // Any result is as good as the NaN that it replaces.
        if piece.troubles == [original.answers(Relation::IsNan, true)] {
            settled.push(piece.candidate.expr.answers(Relation::IsFinite, true));
        }
        piece
            .needs
            .retain(|comparison| !settled.contains(comparison));
        if let ([only], []) | ([], [only]) = (&piece.troubles[..], &piece.needs[..]) {
            settled.push(opposite(*only));
        }
        let bounds: Vec<_> = piece
            .needs
            .iter()
            .filter_map(|&comparison| bound(comparison))
            .collect();
        let is_weaker = |(e, limit)| {
            bounds.iter().any(|other| other.0 == e && other.1 < limit)
                || required
                    .iter()
                    .any(|other| other.0 == e && other.1 <= limit)
        };
        piece
            .needs
            .retain(|&comparison| !bound(comparison).is_some_and(is_weaker));
    }
    plan
}
