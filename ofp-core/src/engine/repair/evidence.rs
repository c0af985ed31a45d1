//! What a solution's trial shows, as a module and a report state it.

use crate::engine::cures::Arithmetic;
use crate::engine::eval::{Batch, Witness};
use crate::engine::judge::{blame, extremeness};
use crate::engine::printer::{Evidence, Example, Explainer, literal_in, significant};
use crate::engine::select::Solution;
use crate::engine::verify::{Plan, Problem};

/// Test cases for each piece.
const CASES: usize = 4;

/// The points of the trial that show one piece at its best, from everyday ones outwards.
fn telling(problem: &Problem<'_>, solution: &Solution<'_>, piece: usize) -> Vec<usize> {
    let (trial, float) = (&solution.trial, problem.float());
    let cases = &trial.cases;
    let is_plain = |i: usize| {
        let is_finite = cases.batch.points[i].iter().all(|x| x.is_finite());
        is_finite
            && cases.each[i]
                .truth
                .finite()
                .is_some_and(|truth| float.is_normal(truth * float.epsilon()))
    };
    let own = trial
        .covered()
        .filter(|(i, patched)| patched.piece == piece && is_plain(*i));
    let mut points: Vec<usize> = own.map(|covered| covered.0).collect();
    let preferences: [&dyn Fn(usize) -> bool; 4] = [
        &|i| trial.error_after(i) <= problem.tolerance,
        &|i| cases.each[i].before > problem.tolerance,
        &|i| cases.each[i].is_in_scope,
        &|i| cases.each[i].before > 100.0 * problem.tolerance,
    ];
    for is_preferred in preferences {
        if points.iter().any(|&i| is_preferred(i)) {
            points.retain(|&i| is_preferred(i));
        }
    }
    points.sort_by_key(|&i| extremeness(&cases.batch.points[i]).to_bits());
    let spread = (0..CASES)
        .filter(|_| !points.is_empty())
        .map(|k| points[(points.len() - 1) * k * k / CASES.pow(2)]);
    let mut chosen: Vec<usize> = spread.collect();
    chosen.dedup_by_key(|i| &cases.batch.points[*i]);
    chosen
}

/// The evidence for `solution`.
pub fn evidence<'g>(
    problem: &Problem<'g>,
    solution: &Solution<'g>,
    explainer: &Explainer<'g>,
) -> Evidence {
    let (trial, mut evidence) = (&solution.trial, Evidence::default());
    let point = |i: usize| trial.cases.batch.points[i].clone();
    for (k, piece) in solution.plan.pieces.iter().enumerate() {
        let points = telling(problem, solution, k);
        // Where every true value is zero there is no example, but there is still a cause.
        let own = trial.covered().filter(|(_, patched)| patched.piece == k);
        let worst = own.map(|covered| covered.0).max_by_key(|&i| {
            (
                trial.cases.each[i].matters,
                trial.cases.each[i].before.to_bits(),
            )
        });
        let witness_point = point(points.first().copied().or(worst).unwrap_or(0));
        let witness = Witness::new(witness_point.clone());
        let later = Plan {
            required: Vec::new(),
            pieces: solution.plan.pieces[k + 1..].to_vec(),
        };
        let fallback = later.choices(&Batch::new(vec![witness_point]))[0]
            .map(|piece| &later.pieces[piece].candidate);
        let plain = fallback.filter(|candidate| candidate.arithmetic == Arithmetic::Own);
        let fault = blame(
            &witness,
            plain.map_or(problem.root, |candidate| candidate.expr),
        );
        evidence.reasons.push(explainer.piece(
            problem.root,
            &piece.candidate,
            fault.cause,
            fault.culprit,
        ));
        evidence.examples.extend(points.into_iter().filter_map(|i| {
            Some(Example {
                point: point(i),
                truth: trial.cases.each[i].truth.finite()?,
                ulps: trial.error_after(i),
            })
        }));
    }
    for (i, _) in trial
        .covered()
        .filter(|covered| trial.cases.each[covered.0].is_in_scope)
    {
        let before = trial.cases.each[i]
            .truth
            .ulps(trial.cases.original.values[i]);
        evidence.ulps_before = evidence.ulps_before.max(before);
        evidence.ulps_after = evidence.ulps_after.max(trial.error_after(i));
    }
    Evidence {
        inputs_verified: trial.cases.each.len(),
        slowdown: solution.slowdown,
        ..evidence
    }
}

/// A point, by the names of its inputs.
pub fn inputs_text(problem: &Problem<'_>, point: &[f64]) -> String {
    let pair = |(k, &x): (usize, &f64)| {
        format!(
            "{} = {}",
            problem.printer.text(problem.inputs[k]),
            literal_in(problem.extents[k].float, x)
        )
    };
    point
        .iter()
        .enumerate()
        .map(pair)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The most everyday of the worst errors that matter and that a plan leaves in the expression `source`.
pub fn what_remains(
    problem: &Problem<'_>,
    solution: &Solution<'_>,
    source: &str,
) -> Option<String> {
    let trial = &solution.trial;
    let rank = |&i: &usize| {
        (
            trial.error_after(i).min(1e6).to_bits(),
            !extremeness(&trial.cases.batch.points[i]).to_bits(),
        )
    };
    let worst = trial.failing(problem.tolerance).max_by_key(rank)?;
    let (ulps, inputs) = (
        significant(trial.error_after(worst)),
        inputs_text(problem, &trial.cases.batch.points[worst]),
    );
    Some(format!("`{source}` is still {ulps} ulps off at {inputs}"))
}
