//! First-order sensitivities in f64, for traces with too many inputs to perturb one by one.

use rustc_hash::FxHashMap;

use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, order};

/// The derivative of `output` by each node under it, times that node's value, at one point.
pub fn sensitivities<'g>(
    output: Expr<'g>,
    batch: &Batch<'g>,
    at: usize,
) -> FxHashMap<Expr<'g>, f64> {
    let value = |e: Expr<'g>| batch.column(e).values[at];
    let mut slopes = FxHashMap::from_iter([(output, 1.0)]);
    for e in order(&[output], Expr::is_given)
        .into_iter()
        .rev()
        .filter(|e| !e.is_given())
    {
        let (operands, slope) = (e.operands(), slopes[&e]);
        let x: Vec<f64> = operands.iter().map(|&operand| value(operand)).collect();
        for (i, &operand) in operands.iter().enumerate() {
            let partial = match (e.op(), e.callee()) {
                (Some(op), _) => {
                    op.partials(std::array::from_fn(|k| x[k.min(x.len() - 1)]), value(e))[i]
                }
                (_, Some(callee)) => {
                    let mut moved = x.clone();
                    moved[i] *= 1.0 - 1e-8;
                    (callee.rounded(&moved) - value(e)) / (moved[i] - x[i])
                }
                _ => 1.0,
            };
            *slopes.entry(operand).or_default() += slope * partial;
        }
    }
    slopes.iter_mut().for_each(|(&e, slope)| *slope *= value(e));
    slopes
}
