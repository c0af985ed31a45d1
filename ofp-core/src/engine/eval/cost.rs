//! Rough run times in a release build on x86-64, in nanoseconds of throughput.

use crate::engine::graph::{Expr, Form, Mode, order};
use crate::model::{Kind, Node, Op, Relation, Trace};

/// A special function.
const CALL: f64 = 25.0;
/// A square or the like, which is compiled to products.
const SMALL_POWER: f64 = 0.3;

fn op_cost(op: Op) -> f64 {
    match op {
        Op::Neg | Op::Abs => 0.05,
        Op::Add | Op::Sub | Op::Mul | Op::Min | Op::Max | Op::Clamp | Op::Copysign => 0.13,
        Op::ToRadians | Op::ToDegrees => 0.13,
        Op::Div | Op::Recip => 0.9,
        Op::Sqrt | Op::MulAdd => 1.5,
        Op::Exp | Op::Ln | Op::Exp2 | Op::Log2 | Op::Powi => 3.0,
        Op::ExpM1 | Op::Ln1p | Op::Hypot => 4.0,
        Op::Powf | Op::Atan2 | Op::Sinh | Op::Cosh | Op::Tanh => 8.0,
        Op::Cbrt => 11.0,
        _ => 4.5,
    }
}

/// The time of the arithmetic that a call was seen to do.
pub fn trace_cost(trace: &Trace) -> f64 {
    let of = |node: &Node| match node.kind {
        Kind::Op(Op::Powi) if trace.nodes[node.operands[1] as usize].kind == Kind::Literal => {
            SMALL_POWER
        }
        Kind::Op(op) => op_cost(op),
        Kind::Call { .. } => CALL,
        _ => 0.0,
    };
    trace.nodes.iter().map(of).sum()
}

/// The time of one node.
pub fn node_cost(e: Expr<'_>) -> f64 {
    let plain = match e.form() {
        _ if e.is_constant() => return 0.0,
        Form::Var(_) | Form::Number(_) | Form::Real(_) | Form::Frozen | Form::Select => 0.0,
        Form::Lift(_) => return 0.5,
        Form::Lower => 0.9,
        Form::Holds(Relation::IsNormal, _) => 0.4,
        Form::Cast(_) | Form::Holds(..) => 0.15,
        Form::Call(_) => CALL,
        Form::Polynomial(_) => e.table().map_or(0.0, |table| 0.3 * (table.used - 1) as f64),
        Form::Op(op @ (Op::Neg | Op::Abs)) => return op_cost(op),
        Form::Op(Op::Powi) if e.small_exponent().is_some() => SMALL_POWER,
        Form::Op(op) => op_cost(op),
    };
    match e.mode() {
        Mode::Plain => plain,
        Mode::Wide => plain + if e.is_sum() { 1.4 } else { 0.2 },
        Mode::Precise if plain < 1.0 => 5.0 + 4.0 * plain,
        Mode::Precise => 20.0 * plain,
    }
}

/// The time of all of `e`.
pub fn cost(e: Expr<'_>) -> f64 {
    joint_cost(&[e])
}

/// The time of all of `roots`, which compute what they share once.
pub fn joint_cost(roots: &[Expr<'_>]) -> f64 {
    order(roots, |_| false).into_iter().map(node_cost).sum()
}
