//! First-order sensitivities in float arithmetic: cheap, and good enough to pick suspects by.

use rustc_hash::FxHashMap;

use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, Form, order};
use crate::model::FloatType;

/// The relative step by which a special function is differenced. A batch estimates errors with the
/// same step, so the values are already known.
const STEP: f64 = 1.0 / (1u64 << 36) as f64;

/// How an expression responds to each node under it, at some points.
pub struct Sensitivities<'g> {
    /// For each node and point, the derivative by the node, times the node's value.
    moves: FxHashMap<Expr<'g>, Vec<f64>>,
    /// For each point, how far the expression moves if each input moves by its epsilon.
    pub forced: Vec<f64>,
    /// For each point, how far it moves if each operation's result does.
    pub noise: Vec<f64>,
}

impl<'g> Sensitivities<'g> {
    /// Those of `output` at these `points` of `batch`, by reverse-mode differentiation.
    pub fn new(output: Expr<'g>, batch: &Batch<'g>, points: &[usize]) -> Self {
        let count = points.len();
        let mut moves = FxHashMap::from_iter([(output, vec![1.0; count])]);
        let (mut forced, mut noise) = (vec![0.0; count], vec![0.0; count]);
        let nodes = order(&[output], is_source);
        let quantising = nodes.iter().filter(|&&e| is_quantised(e));
        let exact: Vec<_> = quantising.flat_map(|&e| [e, e.operands()[0]]).collect();
        for e in nodes.into_iter().rev() {
            let (mut slopes, column) = (moves.remove(&e).unwrap_or_default(), batch.column(e));
            let operands = e.operands();
            let columns: Vec<_> = operands.iter().map(|&o| batch.column(o)).collect();
            for (i, &operand) in operands.iter().enumerate().filter(|_| !is_source(e)) {
                let passed = moves.entry(operand).or_insert_with(|| vec![0.0; count]);
                for (k, &at) in points.iter().enumerate().filter(|p| slopes[p.0] != 0.0) {
                    let x = std::array::from_fn(|j| columns[j.min(columns.len() - 1)].values[at]);
                    passed[k] += slopes[k] * partial(e, i, x, column.values[at]);
                }
            }
            let total = if is_source(e) {
                &mut forced
            } else {
                &mut noise
            };
            for (k, &at) in points.iter().enumerate() {
                let value = column.values[at];
                slopes[k] = if value == 0.0 { 0.0 } else { slopes[k] * value };
                if e.as_number().is_none() && !exact.contains(&e) {
                    total[k] += slopes[k].abs() * e.float().epsilon();
                }
            }
            moves.insert(e, slopes);
        }
        Self {
            moves,
            forced,
            noise,
        }
    }

    /// The derivative by `e`, times the value of `e`, at point number `k`.
    pub fn of(&self, e: Expr<'g>, k: usize) -> f64 {
        self.moves.get(&e).map_or(0.0, |moves| moves[k])
    }
}

/// Whether it is a cast to f32 that is meant to round. Its last digit is then in no doubt, and it
/// follows its operand as any cast does.
fn is_quantised(e: Expr<'_>) -> bool {
    e.form() == Form::Frozen && e.operands()[0].form() == Form::Cast(FloatType::F32)
}

/// Whether it counts as an input.
fn is_source(e: Expr<'_>) -> bool {
    e.is_given() && !is_quantised(e)
}

/// The derivative of `e` by operand `i`, where its operands are `x` and its value is `y`.
fn partial(e: Expr<'_>, i: usize, x: [f64; 4], y: f64) -> f64 {
    if let Some(op) = e.op() {
        return op.partials([x[0], x[1], x[2]], y)[i];
    }
    let Some(callee) = e.callee() else {
        return 1.0;
    };
    let (mut moved, arity) = (x, e.operands().len());
    moved[i] *= 1.0 - STEP;
    (callee.rounded(&moved[..arity]) - callee.rounded(&x[..arity])) / (moved[i] - x[i])
}
