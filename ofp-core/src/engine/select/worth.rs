//! What a plan costs on ordinary inputs, and whether that is in proportion to what it mends.

use super::scores::Scorer;
use crate::engine::cures::Candidate;
use crate::engine::eval::{cost, joint_cost};
use crate::engine::graph::Expr;
use crate::engine::verify::{Cases, Piece, Plan, Problem, Role};

/// The nanoseconds that loading an expression's inputs and using its result take anyway.
const OVERHEAD: f64 = 1.0;
/// How many times slower ordinary inputs may get: for errors that the function's own sensitivity
/// explains, for the formula's own faults, and for those in a bounded range that the user has declared.
const SLOWDOWNS: [f64; 3] = [1.5, 4.0, 25.0];
/// The most nodes that an obvious cure adds.
const OBVIOUS: usize = 3;
/// How many times slower they may get on top of that, if all of them fail.
const SLOWDOWN_OF_FAILURES: f64 = 100.0;

fn defined(cases: &Cases<'_>, role: Role) -> Vec<usize> {
    let is_one = |&i: &usize| cases.each[i].role == role && cases.each[i].truth.finite().is_some();
    (0..cases.each.len()).filter(is_one).collect()
}

/// The estimated time of `plan` on the inputs of each role, as a multiple of the original's.
pub fn slowdowns<'g, const N: usize>(
    problem: &Problem<'g>,
    plan: &Plan<'g>,
    cases: &Cases<'g>,
    roles: [Role; N],
) -> [f64; N] {
    // A piece's own work is done only where it applies, even if a comparison of its needs that work.
    let time_of = |choice: usize| {
        let mut reads = plan.required.clone();
        for piece in plan.pieces.iter().take(choice) {
            reads.extend(
                piece
                    .comparisons()
                    .into_iter()
                    .filter(|&comparison| !piece.is_late(comparison)),
            );
        }
        reads.extend(
            plan.pieces
                .get(choice)
                .map_or(vec![problem.root], Piece::reads),
        );
        joint_cost(&reads)
    };
    let (last, choices) = (plan.pieces.len(), plan.choices(&cases.batch));
    let times: Vec<f64> = (0..=last).map(time_of).collect();
    roles.map(|role| {
        let points = defined(cases, role);
        let total: f64 = points
            .iter()
            .map(|&i| times[choices[i].unwrap_or(last)])
            .sum();
        let mean = if points.is_empty() {
            times[last]
        } else {
            total / points.len() as f64
        };
        (OVERHEAD + mean) / (OVERHEAD + cost(problem.root))
    })
}

/// The greatest slowdown that is in proportion to the failures at `cases`. In place, a serious fault
/// is mended at any cost, which the report gives.
pub fn affordable(problem: &Problem<'_>, cases: &Cases<'_>, is_own_fault: bool) -> f64 {
    if is_own_fault && problem.is_in_place() {
        return f64::INFINITY;
    }
    let points = defined(cases, Role::Ordinary);
    let failing = points
        .iter()
        .filter(|&&i| is_own_fault && cases.each[i].matters)
        .count();
    SLOWDOWNS[usize::from(is_own_fault) + usize::from(is_own_fault && problem.wants_everything())]
        + SLOWDOWN_OF_FAILURES * failing as f64 / points.len().max(1) as f64
}

/// Whether a candidate is so plainly the same formula that it is worth having where nothing is serious.
pub fn is_obvious<'g>(problem: &Problem<'g>, candidate: &Candidate<'g>) -> bool {
    let is_short = candidate.expr.nodes().len() <= problem.root.nodes().len() + OBVIOUS;
    // The second half of a constant is not obvious, however short.
    let is_crumb = |e: Expr<'g>| {
        e.as_number().is_some_and(|x| x != 0.0 && x.abs() < 1e-7) && !problem.root.contains(e)
    };
    is_short
        && candidate.is_identity()
        && candidate.pins.is_empty()
        && !candidate.expr.nodes().into_iter().any(is_crumb)
}

/// Whether `plan` removes the fault, rather than a corner of it. In a declared range every part counts.
pub fn removes_the_fault<'g>(scorer: &Scorer<'g, '_>, plan: &Plan<'g>, is_serious: bool) -> bool {
    let errors = scorer
        .of_plan(plan)
        .errors
        .into_iter()
        .zip(&scorer.cases.each);
    let failures: Vec<_> = errors
        .filter(|(_, case)| {
            if is_serious {
                case.is_serious
            } else {
                case.matters
            }
        })
        .collect();
    let left = failures
        .iter()
        .filter(|(error, case)| *error > scorer.problem.tolerance.max(case.before / 1e3))
        .count();
    let allowed = match (is_serious, scorer.problem.is_declared()) {
        (true, true) => 0.9,
        (true, false) => 0.4,
        (false, _) => 0.1,
    };
    (left as f64) < allowed * failures.len() as f64
}

/// The estimated time of a plan that only adds comparisons and choices to `original`, as a multiple of its own.
pub fn slowdown_of_comparisons<'g>(plan: &Plan<'g>, original: Expr<'g>) -> f64 {
    let comparisons = plan.pieces.iter().flat_map(|piece| piece.comparisons());
    let reads: Vec<_> = comparisons.chain([original]).collect();
    (OVERHEAD + joint_cost(&reads)) / (OVERHEAD + cost(original))
}
