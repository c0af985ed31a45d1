//! Driving single operations' condition numbers up, as ATOMU does, in f64 alone.
//!
//! An operation's condition number peaks where its result passes through zero, so each start point
//! is walked along one input towards such a zero by damped secant steps.

use crate::engine::eval::{Batch, Point, Sampler};
use crate::engine::graph::{Expr, Form, order};
use crate::model::Op;

const STEPS: usize = 44;
/// A condition number worth sampling around.
const HIGH: f64 = 50.0;

/// How many plain operations evaluating `roots` in f64 is worth.
pub fn weight(roots: &[Expr<'_>]) -> usize {
    let each = |e: &Expr<'_>| {
        if matches!(e.form(), Form::Call(_)) {
            250
        } else {
            1
        }
    };
    order(roots, |_| false)
        .iter()
        .map(each)
        .sum::<usize>()
        .max(1)
}

/// Whether the operation can magnify an error in a computed operand.
pub fn can_magnify(e: Expr<'_>) -> bool {
    let magnifies = matches!(e.form(), Form::Call(_))
        || e.is_sum()
        || matches!(
            e.op(),
            Some(
                Op::MulAdd
                    | Op::Ln
                    | Op::Log2
                    | Op::Log10
                    | Op::Sin
                    | Op::Cos
                    | Op::Tan
                    | Op::Acos
                    | Op::Acosh
            )
        );
    let is_rounded = |o: &Expr<'_>| !o.is_given() && o.as_number().is_none();
    magnifies && !e.is_constant() && e.operands().iter().any(is_rounded)
}

struct Walk {
    point: Point,
    input: usize,
    /// The best position so far, and the operation's value there.
    best: (f64, f64),
    done: bool,
}

/// Points where some operation under `roots` is ill-conditioned, found from `starts` with about
/// `budget` operations.
pub fn anchors(
    roots: &[Expr<'_>],
    starts: &[Point],
    sampler: &mut Sampler,
    budget: usize,
) -> Vec<Point> {
    let mut targets: Vec<_> = order(roots, Expr::is_given)
        .into_iter()
        .filter(|&e| can_magnify(e))
        .collect();
    targets.reverse();
    targets.truncate(16);
    let moderate = |point: &&Point| point.iter().all(|x| (1e-3..1e3).contains(&x.abs()));
    let everyday: Vec<&Point> = starts.iter().filter(moderate).collect();
    let mut found = Vec::new();
    for &target in &targets {
        let is_free = |e: Expr<'_>| match e.form() {
            Form::Var(i)
                if sampler.extents[i].low < sampler.extents[i].high
                    && !sampler.extents[i].discrete =>
            {
                Some(i)
            }
            _ => None,
        };
        let free: Vec<usize> = target.nodes().into_iter().filter_map(is_free).collect();
        let count = (budget / targets.len() / STEPS / weight(&[target])).min(if free.len() > 1 {
            48
        } else {
            8
        });
        let start = |k: usize| {
            let near_one = sampler.rng.choice(&everyday).copied().filter(|_| k % 4 < 2);
            let point = near_one.or(sampler.rng.choice(starts))?.clone();
            let input = *sampler.rng.choice(&free)?;
            Some(Walk {
                best: (point[input], f64::INFINITY),
                point,
                input,
                done: false,
            })
        };
        let walks = (0..count).filter_map(start).collect();
        found.extend(descend(target, walks, sampler));
    }
    found.dedup();
    found
}

fn descend(target: Expr<'_>, mut walks: Vec<Walk>, sampler: &Sampler) -> Vec<Point> {
    for _ in 0..STEPS {
        let mut active: Vec<&mut Walk> = walks.iter_mut().filter(|walk| !walk.done).collect();
        if active.is_empty() {
            break;
        }
        let batch = Batch::new(active.iter().map(|walk| walk.point.clone()).collect());
        for (walk, &y) in active.iter_mut().zip(&batch.column(target).values) {
            let (x, (best_x, best_y)) = (walk.point[walk.input], walk.best);
            let secant = x - y * ((x - best_x) / (y - best_y));
            let next = if best_y.is_infinite() {
                x * (1.0 - 1e-3)
            } else if secant.is_finite() && y.abs() < 4.0 * best_y.abs() {
                secant
            } else {
                x.midpoint(best_x)
            };
            if y.abs() <= best_y.abs() {
                walk.best = (x, y);
            }
            let next = sampler.extents[walk.input].nearest(next);
            walk.done = y == 0.0 || next == x || next == walk.best.0;
            walk.point[walk.input] = next;
        }
    }
    let at_best = |mut walk: Walk| {
        walk.point[walk.input] = walk.best.0;
        walk.point
    };
    let batch = Batch::new(walks.into_iter().map(at_best).collect());
    let column = batch.column(target);
    let is_high = |i: &usize| column.errors[*i] > HIGH || column.values[*i] == 0.0;
    (0..batch.points.len())
        .filter(is_high)
        .map(|i| batch.points[i].clone())
        .collect()
}
