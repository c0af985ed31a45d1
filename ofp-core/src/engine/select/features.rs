//! The quantities that may bound a candidate's region. Few and meaningful ones make regions that
//! hold beyond the sample.

use super::region::Grain;
use crate::engine::graph::{Expr, Form, Mode, order};
use crate::engine::propose::Candidate;
use crate::model::Op;

/// The most parts of one expression that are offered.
const PARTS: usize = 24;

/// The inputs with their ratios and sign products, and the parts of the original and the candidate.
pub fn offered<'g>(original: Expr<'g>, candidate: &Candidate<'g>) -> Vec<(Expr<'g>, Grain)> {
    let inputs: Vec<_> = original
        .nodes()
        .into_iter()
        .filter(|node| node.is_given())
        .collect();
    let mut features: Vec<_> = inputs
        .iter()
        .chain(&candidate.hints)
        .map(|&e| (e, Grain::Value))
        .collect();
    for (k, &a) in inputs.iter().enumerate().take(4) {
        features.extend(
            inputs[..k]
                .iter()
                .flat_map(|&b| [(a / b, Grain::Value), (b * a, Grain::Sign)]),
        );
    }
    features.extend(parts(original));
    features.extend(parts(candidate.expr));
    let unsigned = |e: Expr<'g>| {
        if e.op() == Some(Op::Neg) {
            e.operands()[0]
        } else {
            e
        }
    };
    features
        .iter_mut()
        .for_each(|feature| feature.0 = unsigned(feature.0));
    features.retain(|feature| !feature.0.is_constant());
    features.sort_unstable();
    features.dedup_by_key(|feature| feature.0);
    features
}

/// Each function's argument, how far each sum cancels, and whether each part is in range.
fn parts(e: Expr<'_>) -> Vec<(Expr<'_>, Grain)> {
    let mut features = vec![(e, Grain::Range)];
    let nodes = order(&[e], Expr::is_given);
    for node in nodes
        .into_iter()
        .rev()
        .filter(|node| !node.is_given() && !node.is_constant())
        .take(PARTS)
    {
        let operands = node.operands();
        match node.form() {
            Form::Lift(_) | Form::Remainder => continue,
            Form::Op(Op::Add | Op::Sub) if node.mode() != Mode::Twofold => {
                let [a, b] = [operands[0], operands[1]];
                match operands.iter().position(|operand| operand.is_constant()) {
                    Some(at) => {
                        features.extend([operands[1 - at], node].map(|e| (e.lower(), Grain::Value)))
                    }
                    None => {
                        features.extend(
                            [node, b].map(|e| (e.graph.op(Op::Div, &[e, a]).lower(), Grain::Value)),
                        );
                    }
                }
            }
            Form::Op(op) if !op.is_method() || matches!(op, Op::Sqrt | Op::Abs) => {}
            Form::Lower | Form::Leading => {}
            _ => features.extend(
                operands
                    .iter()
                    .map(|operand| (operand.lower(), Grain::Value)),
            ),
        }
        if node.mode() == Mode::Plain {
            let is_oscillating = matches!(node.op(), Some(Op::Sin | Op::Cos | Op::Tan));
            features.push((
                node,
                if is_oscillating {
                    Grain::Value
                } else {
                    Grain::Range
                },
            ));
        }
    }
    features
}
