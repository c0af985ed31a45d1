//! Which operation is at fault for the error at one input.

use crate::engine::Cause;
use crate::engine::eval::Witness;
use crate::engine::graph::{Expr, order};
use crate::model::Op;

/// The operation at fault.
#[derive(Clone, Copy)]
pub struct Blame<'g> {
    /// The operation.
    pub culprit: Expr<'g>,
    /// What it does wrong.
    pub cause: Cause,
    /// Its condition number.
    pub condition: f64,
}

/// Follows the largest share of the error from `output` down to where it was magnified.
pub fn blame<'g>(witness: &Witness<'g>, output: Expr<'g>) -> Blame<'g> {
    let mut worst = Blame {
        culprit: output,
        cause: Cause::Accumulation,
        condition: 1.0,
    };
    if witness.value(output).is_nan() {
        let culprit = order(&[output], Expr::is_given)
            .into_iter()
            .find(|&e| witness.got(e).is_nan());
        return Blame {
            culprit: culprit.unwrap_or(output),
            cause: Cause::Indeterminate,
            condition: f64::INFINITY,
        };
    }
    let mut e = output;
    while !e.is_given() && !e.operands().is_empty() {
        let operands = e.operands();
        let errors: Vec<f64> = operands
            .iter()
            .map(|&o| witness.measured_error(o))
            .collect();
        let share = |i: usize| match errors[i] {
            0.0 => 0.0,
            _ if !witness.got(operands[i]).is_finite() => f64::INFINITY,
            error => error * witness.condition(e, i),
        };
        let (i, carried) = (0..operands.len())
            .map(|i| (i, share(i)))
            .fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
        let error = witness.measured_error(e);
        let is_exact_when_tiny = e.is_sum() && witness.size(e) < 0.0;
        if witness.is_out_of_range(e)
            && !is_exact_when_tiny
            && error > 4.0
            && errors[i] < (error / 4.0).min(1e12)
        {
            let cause = if witness.size(e) > 0.0 {
                Cause::Overflow
            } else {
                Cause::Underflow
            };
            return Blame {
                culprit: e,
                cause,
                condition: witness.condition(e, i),
            };
        }
        if carried == 0.0 {
            break;
        }
        let condition = witness.condition(e, i);
        if condition > 3.0 && (condition > worst.condition || errors[i] < 4.0 && condition > 1e12) {
            let cancels = e.is_sum() || e.op() == Some(Op::MulAdd);
            worst = Blame {
                culprit: e,
                cause: if cancels {
                    Cause::Cancellation
                } else {
                    Cause::Amplification
                },
                condition,
            };
        }
        if errors[i] < 2.0 {
            break;
        }
        e = operands[i];
    }
    worst
}
