//! Checking a patch of one f32 at every input where it answers.

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use crate::engine::cures::{in_f64, in_precise};
use crate::engine::eval::{Batch, Exact, truths};
use crate::engine::graph::{Expr, Form, Graph, Portable};
use crate::engine::verify::{Outcome, Plan, is_harm};
use crate::model::{FloatType, Op, Relation};

/// The inputs that one thread takes at a time.
const CHUNK: u64 = 1 << 12;
/// A reference is good enough if it is expected to be within this many ulps of f64: 1e-3 of one of f32.
const REFERENCE_ULPS: f64 = 5e5;

/// What the check found.
#[derive(Clone, Copy, Default)]
pub struct Census {
    /// The inputs at which the patch answers.
    pub answered: u64,
    /// Its largest error there, in ulps.
    pub worst: f64,
    /// The least input at which it does harm.
    pub harm: Option<f64>,
}

impl Census {
    fn and(self, other: Self) -> Self {
        let harm = self.harm.into_iter().chain(other.harm).reduce(f64::min);
        Self {
            answered: self.answered + other.answered,
            worst: self.worst.max(other.worst),
            harm,
        }
    }
}

/// The least and greatest input that `comparison` lets through, as far as it bounds `x` or a distance from it.
fn bounds(comparison: Expr<'_>) -> [f64; 2] {
    let (sides, all) = (comparison.operands(), [f64::NEG_INFINITY, f64::INFINITY]);
    let (Form::Holds(Relation::Le | Relation::Lt, true), Some(limit)) =
        (comparison.form(), sides[1].as_number())
    else {
        return all;
    };
    let inner = Some(sides[0])
        .filter(|size| size.op() == Some(Op::Abs))
        .map(|size| size.operands()[0]);
    let centre = inner.and_then(|e| match e.op() {
        Some(Op::Sub) if e.operands()[0].is_given() => e.operands()[1].as_number(),
        _ => e.is_given().then_some(0.0),
    });
    centre.map_or(all, |centre| [centre - 1.01 * limit, centre + 1.01 * limit])
}

/// Runs `plan` for `original` at every finite f32 that its comparisons may let through, on all cores.
/// `progress` is told the share that is done.
pub fn check(plan: &Plan<'_>, original: Expr<'_>, tolerance: f64, progress: fn(f64)) -> Census {
    let float = FloatType::F32;
    let of_piece = |needs: &[Expr<'_>]| {
        let narrowed = |[low, high]: [f64; 2], [a, b]: [f64; 2]| [low.max(a), high.min(b)];
        needs
            .iter()
            .map(|&comparison| bounds(comparison))
            .fold([-float.greatest(), float.greatest()], narrowed)
    };
    let ends = plan
        .pieces
        .iter()
        .flat_map(|piece| of_piece(&piece.needs))
        .map(|end| float.ordinal(end));
    let (first, last) = (ends.clone().min().unwrap_or(0), ends.max().unwrap_or(-1));
    let (count, next) = ((last - first + 1).unsigned_abs(), AtomicU64::new(0));
    let double = in_f64(original);
    let portable = Portable::of(&[
        original,
        Plan::answer(plan, original),
        double,
        in_precise(double).lower(),
    ]);
    let work = || {
        let (graph, mut census) = (Graph::default(), Census::default());
        let exprs = portable.restored(&graph).unwrap_or_default();
        loop {
            let start = next.fetch_add(CHUNK, Ordering::Relaxed);
            if start >= count {
                return census;
            }
            let inputs =
                (start..count.min(start + CHUNK)).map(|k| float.at_ordinal(first + k as i64));
            census = census.and(check_chunk(&exprs, inputs, tolerance));
            progress(start as f64 / count as f64);
        }
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..thread::available_parallelism().map_or(1, usize::from))
            .map(|_| scope.spawn(work))
            .collect();
        let results = threads.into_iter().map(|thread| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        results.fold(Census::default(), Census::and)
    })
}

fn check_chunk(exprs: &[Expr<'_>], inputs: impl Iterator<Item = f64>, tolerance: f64) -> Census {
    let (&[original, answer, double, precise], float) = (exprs, FloatType::F32) else {
        return Census::default();
    };
    let all = Batch::new(inputs.map(|x| vec![x]).collect());
    let answers = all.column(answer);
    let batch = Batch::new(
        all.points
            .into_iter()
            .zip(&answers.values)
            .filter(|pair| pair.1.is_finite())
            .map(|pair| pair.0)
            .collect(),
    );
    let [before, after, plain] = [original, answer, double].map(|e| batch.column(e));
    let is_good = |column: &crate::engine::eval::Column, i: usize| {
        column.values[i].is_normal() && column.errors[i] < REFERENCE_ULPS
    };
    let mut census = Census {
        answered: batch.points.len() as u64,
        ..Census::default()
    };
    for (i, point) in batch.points.iter().enumerate() {
        let reference = Some(plain.clone())
            .filter(|column| is_good(column, i))
            .unwrap_or_else(|| batch.column(precise));
        let (value, nearest) = (reference.values[i], float.round(reference.values[i]));
        let truth = match is_good(&reference, i) {
            true => Exact::Value(nearest, (value - nearest) / float.ulp(nearest), float),
            false => truths(original, &batch, i..=i)[0],
        };
        let outcomes = [&before, &after].map(|column| Outcome {
            value: column.values[i],
            expected: column.errors[i],
        });
        census.worst = census.worst.max(truth.ulps(after.values[i]));
        // Among billions of inputs some last digit always drifts, so only the tolerance is held to.
        if truth.ulps(after.values[i]) > tolerance
            && is_harm(float, point, truth, outcomes, tolerance, false)
        {
            census.harm.get_or_insert(point[0]);
        }
    }
    census
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cures::Candidate;
    use crate::engine::verify::Piece;

    #[test]
    fn every_input_of_the_region_is_checked_and_one_bad_one_is_found() {
        let graph = Graph::default();
        let x = graph.var_in(FloatType::F32, 0);
        let near_one = (x - 1.0)
            .then(Op::Abs)
            .is_to(Relation::Le, x.num(1.0 / 512.0));
        let census = |cure: Expr<'_>| {
            let piece = Piece {
                candidate: Candidate::new(Portable::of(&[cure]).restored(&graph).unwrap()[0]),
                troubles: Vec::new(),
                needs: vec![near_one],
            };
            check(
                &Plan {
                    required: Vec::new(),
                    pieces: vec![piece],
                },
                x * x - 1.0,
                8.0,
                |_| (),
            )
        };
        let sound = census((x - 1.0) * (x + 1.0));
        assert_eq!(
            (sound.answered, sound.harm),
            ((1 << 14) + (1 << 15) + 1, None)
        );
        assert!(sound.worst < 1.5);
        let odd = f64::from(1.000_123_f32);
        assert_eq!(
            census((x - 1.0) * (x + 1.0) + x.is_to(Relation::Eq, x.num(odd))).harm,
            Some(odd)
        );
    }
}
