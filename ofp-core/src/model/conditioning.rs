//! Condition numbers of one call, in f64.

use super::{FloatType, Kind, NodeId, Trace, Trust};

/// Reverse passes are made from at most this many outputs, the last ones.
const OUTPUTS: usize = 8;

/// A sum this much smaller than its terms has lost about half of its digits.
const fn cancelled(float: FloatType) -> f64 {
    match float {
        FloatType::F32 => 3e-4,
        FloatType::F64 => 1e-8,
    }
}

/// The condition numbers of one call.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conditioning {
    /// The operation with the largest condition number, and that number.
    pub worst_operation: Option<(NodeId, f64)>,
    /// The function's condition number for each input node, the largest over the outputs.
    pub conditions: Vec<(NodeId, f64)>,
    /// How far `conditions` can be believed.
    pub trust: Trust,
}

impl Conditioning {
    /// Computes them from the value of every node, by reverse-mode differentiation.
    pub fn of(trace: &Trace, values: &[f64]) -> Self {
        let mut result = Self {
            trust: Trust::Sure,
            ..Self::default()
        };
        let mut partials = vec![[1.0, 0.0, 0.0]; trace.nodes.len()];
        let mut cancels = vec![false; trace.nodes.len()];
        for (id, node) in trace.nodes.iter().enumerate() {
            match node.kind {
                Kind::Input { .. } => result.conditions.push((id as NodeId, 0.0)),
                Kind::Op(op) => {
                    let value = |i| node.operands.get(i).map_or(0.0, |&o| values[o as usize]);
                    let operands = [value(0), value(1), value(2)];
                    partials[id] = op.partials(operands, values[id]);
                    let worst = op
                        .conditions(operands, values[id])
                        .into_iter()
                        .fold(0.0, f64::max);
                    cancels[id] = worst * cancelled(node.float) > 1.0;
                    if result
                        .worst_operation
                        .is_none_or(|(_, so_far)| worst > so_far)
                    {
                        result.worst_operation = Some((id as NodeId, worst));
                    }
                }
                _ => {}
            }
        }
        for &output in trace.outputs.iter().rev().take(OUTPUTS) {
            let output = output as usize;
            // For each node: the output's derivative by it, and the size of that sum's terms.
            let mut adjoints = vec![(0.0, 0.0); trace.nodes.len()];
            adjoints[output] = (1.0, 1.0);
            for id in (0..=output).rev() {
                let (node, (adjoint, size)) = (&trace.nodes[id], adjoints[id]);
                if size == 0.0 {
                    continue;
                }
                let opaque = matches!(node.kind, Kind::Call { .. });
                if opaque
                    || cancels[id]
                    || !f64::is_finite(size)
                    || f64::abs(adjoint) < cancelled(node.float) * size
                {
                    result.trust = Trust::Unsure;
                }
                for (&operand, partial) in
                    node.operands.iter().zip(partials[id]).filter(|_| !opaque)
                {
                    adjoints[operand as usize].0 += adjoint * partial;
                    adjoints[operand as usize].1 += size * partial.abs();
                }
            }
            for (input, condition) in &mut result.conditions {
                let input = *input as usize;
                *condition =
                    condition.max((values[input] / values[output] * adjoints[input].0).abs());
            }
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Node, Op, Place};

    /// `1 - cos(x)`, whose condition number is `x / tan(x / 2)`.
    fn versine(x: f64) -> Conditioning {
        let node = |kind, operands: &[NodeId]| Node {
            kind,
            float: Default::default(),
            operands: operands.to_vec(),
            place: Place::default(),
        };
        let input = Kind::Input {
            name: "x".into(),
            integer: false,
        };
        let nodes = vec![
            node(input, &[]),
            node(Kind::Literal, &[]),
            node(Kind::Op(Op::Cos), &[0]),
            node(Kind::Op(Op::Sub), &[1, 2]),
        ];
        let trace = Trace {
            nodes,
            outputs: vec![3],
            ..Trace::default()
        };
        Conditioning::of(&trace, &[x, 1.0, x.cos(), 1.0 - x.cos()])
    }

    #[test]
    fn matches_the_closed_form() {
        for x in [1e-3, 0.1, 1.0] {
            let found = versine(x);
            assert!((found.conditions[0].1 - x / (x / 2.0).tan()).abs() < 1e-8);
            let (node, condition) = found.worst_operation.unwrap();
            assert!(node == 3 && (condition * (1.0 - x.cos()) - 1.0).abs() < 1e-12);
            assert_eq!(found.trust, Trust::Sure);
        }
    }

    #[test]
    fn says_when_it_is_unsure() {
        assert_eq!(versine(1e-8).trust, Trust::Unsure);
    }
}
