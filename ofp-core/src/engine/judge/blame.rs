//! Which operation is at fault for the error at one input.

use super::edge::Edge;
use crate::engine::Cause;
use crate::engine::eval::Witness;
use crate::engine::graph::{Expr, Form, order};
use crate::model::Op;

/// Operations spent on finding who is at fault at one output's failing points.
pub const BLAMING: usize = 20_000;
/// The most operations that an error is followed through.
const MOST_STEPS: usize = 400;
/// A library function that is itself this many ulps off is at fault; good ones stay within two.
const LIBRARY_ULPS: f64 = 6.0;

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

impl Blame<'_> {
    /// Whether the two have one cause: a NaN is what another fault comes to, at its worst.
    pub fn is_one_with(&self, other: &Self) -> bool {
        let follows = |nan: &Self, from: &Self| {
            matches!(nan.cause, Cause::Edge | Cause::Indeterminate)
                && nan.culprit.contains(from.culprit)
        };
        follows(self, other) || follows(other, self)
    }
}

/// The operand that most of the error of `e` comes from, and how much does.
pub fn largest_share<'g>(witness: &Witness<'g>, e: Expr<'g>) -> (usize, f64) {
    let operands = e.operands();
    let share = |i: usize| match witness.measured_error(operands[i]) {
        0.0 => 0.0,
        _ if !witness.got(operands[i]).is_finite() => f64::INFINITY,
        error => error * witness.condition(e, i),
    };
    (0..operands.len())
        .map(|i| (i, share(i)))
        .fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
}

/// Follows the largest share of the error from `output` down to where it was magnified.
pub fn blame<'g>(witness: &Witness<'g>, output: Expr<'g>) -> Blame<'g> {
    let mut worst = Blame {
        culprit: output,
        cause: Cause::Accumulation,
        condition: 1.0,
    };
    let first_nan = || {
        let mut nodes = order(&[output], Expr::is_given).into_iter();
        nodes.find(|&e| witness.got(e).is_nan())
    };
    let first_nan = witness.got(output).is_nan().then(first_nan).flatten();
    let is_pushed_over = |edge: &Edge<'g>| witness.got(edge.argument).is_finite();
    let edge = first_nan.and_then(Edge::of).filter(is_pushed_over);
    if edge.is_some() || witness.value(output).is_nan() {
        return Blame {
            culprit: first_nan.unwrap_or(output),
            cause: edge.map_or(Cause::Indeterminate, |_| Cause::Edge),
            condition: f64::INFINITY,
        };
    }
    let (mut e, mut steps) = (output, 0);
    while steps < MOST_STEPS && !e.is_given() && !e.operands().is_empty() {
        // A product that has left the range stays outside it, however many factors follow.
        steps += usize::from(e.op() != Some(Op::Mul) || e.float().is_normal(witness.got(e)));
        let operands = e.operands();
        let (i, carried) = largest_share(witness, e);
        let inherited = witness.measured_error(operands[i]);
        let error = witness.measured_error(e);
        let is_exact_when_tiny = e.is_sum() && witness.size(e) < 0.0;
        if witness.is_out_of_range(e)
            && !witness.value(e).is_nan()
            && !is_exact_when_tiny
            && error > 4.0
            && inherited < (error / 4.0).min(1e12)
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
        if e.op().is_some_and(|op| op.is_method() && op != Op::Powi)
            && error > LIBRARY_ULPS.max(8.0 * carried)
            && own_error(witness, e) > LIBRARY_ULPS.max(error / 2.0)
        {
            return Blame {
                culprit: e,
                cause: Cause::Library,
                condition: witness.condition(e, 0),
            };
        }
        if carried == 0.0 {
            break;
        }
        let condition = witness.condition(e, i);
        if condition > 3.0 && (condition > worst.condition || inherited < 4.0 && condition > 1e12) {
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
        if inherited < 2.0 {
            break;
        }
        e = operands[i];
    }
    worst
}

/// The error that `e` makes itself, on the operands that it was given.
fn own_error<'g>(witness: &Witness<'g>, e: Expr<'g>) -> f64 {
    let frozen = |&operand: &Expr<'g>| e.graph.node(Form::Frozen, &[operand]);
    let operands: Vec<_> = e.operands().iter().map(frozen).collect();
    let alone = e.with_operands(&operands);
    // An operand that underflowed to a pole, as in `ln(0)`, is not the function's doing.
    if witness.value(alone).is_nan() {
        0.0
    } else {
        witness.measured_error(alone)
    }
}
