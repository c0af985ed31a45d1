//! Cause: rounding pushes a share or a cosine just past ±1, and does no other damage that matters.
//!
//! Before: `spread / total`.
//! After: `1.0` where that is over 1 by no more than rounding explains. Every other result keeps its bits.

use super::steps::ONLY_SERIOUS;
use crate::engine::eval::{Batch, Exact, truths};
use crate::engine::graph::Expr;
use crate::engine::propose::Candidate;
use crate::engine::verify::{Piece, Plan, Problem, passes_one};
use crate::model::Relation;

/// The plan that brings results back to ±1, if passing it is all that is serious.
pub fn back_to_one<'g>(problem: &Problem<'g>) -> Option<Plan<'g>> {
    let (root, batch) = (problem.root, Batch::new(problem.serious.clone()));
    let got = batch.column(root).values.clone();
    let exact = truths(root, &batch, 0..got.len());
    let errors = exact.iter().zip(&got).map(|(truth, &got)| truth.ulps(got));
    let worst = errors.fold(problem.tolerance, f64::max);
    let passes =
        |(truth, &got): (&Exact, &f64)| truth.finite().is_some_and(|truth| passes_one(truth, got));
    if problem.is_declared()
        || worst > ONLY_SERIOUS * problem.tolerance
        || !exact.iter().zip(&got).any(passes)
    {
        return None;
    }
    let slack: Expr<'g> =
        root.num((4.0 * worst).log2().ceil().exp2()) * root.num(problem.float().epsilon());
    let piece = |(end, past, within): (f64, Relation, Relation)| Piece {
        candidate: Candidate {
            approximation: Some(format!(
                "the limit of {end} that rounding has pushed it past"
            )),
            ..Candidate::new(root.num(end))
        },
        troubles: vec![root.is_to(past, root.num(end))],
        needs: vec![root.is_to(within, end * (1.0 + slack))],
    };
    let ends = [
        (1.0, Relation::Gt, Relation::Le),
        (-1.0, Relation::Lt, Relation::Ge),
    ];
    let passed = ends
        .into_iter()
        .filter(|end| got.iter().any(|value| value * end.0 > 1.0));
    Some(Plan {
        required: problem.required.clone(),
        pieces: passed.map(piece).collect(),
    })
}
