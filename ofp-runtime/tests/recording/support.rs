//! Takes a function's samples from the recorder, and writes their graphs as text.

use std::collections::HashMap;

use ofp_core::model::flow::Description;
use ofp_core::model::{Kind, NodeId, Op, Rebuilt, Wire, rebuild};

/// The kept calls of the function with this name. Each is checked to replay.
pub fn calls(name: &str) -> Vec<Rebuilt> {
    let entries = ofp_runtime::__private::take_samples(name);
    let describe = |entry: &ofp_core::model::stored::Entry| {
        (
            entry.key,
            Description::decode(&entry.description.0).unwrap(),
        )
    };
    let described: HashMap<u64, Description> = entries.iter().map(describe).collect();
    let logs = entries.iter().flat_map(|entry| &entry.logs);
    let calls: Vec<Rebuilt> = logs
        .map(|log| rebuild(log, &|key| described.get(&key)).unwrap())
        .collect();
    for call in &calls {
        for (node, value) in call.trace.nodes.iter().zip(&call.values) {
            let operand = |index: usize| {
                node.operands
                    .get(index)
                    .map_or(0.0, |&id| call.values[id as usize])
            };
            let replayed = match node.kind {
                Kind::Op(op) => op.apply_in(node.float, [0, 1, 2].map(operand)),
                Kind::Cast => node.float.round(operand(0)),
                Kind::Input { .. } | Kind::Literal | Kind::Constant(_) | Kind::Call { .. } => {
                    *value
                }
                _ => operand(0),
            };
            assert!(
                replayed == *value || (replayed.is_nan() && value.is_nan()),
                "{name}: {node:?}"
            );
            assert!(
                value.is_nan() || node.float.round(*value) == *value,
                "{name}: {node:?}"
            );
            for &operand in &node.operands {
                let operand = &call.trace.nodes[operand as usize];
                if !matches!(node.kind, Kind::Call { .. } | Kind::Op(Op::Powi)) {
                    assert_eq!(
                        operand.float != node.float,
                        node.kind == Kind::Cast,
                        "{name}: {node:?}"
                    );
                }
            }
        }
    }
    calls
}

/// A node as a formula. A second input with one name gets a `'`; `?[..]` is a join, and `~[..]`
/// is unpinned.
pub fn formula(call: &Rebuilt, id: NodeId) -> String {
    let node = &call.trace.nodes[id as usize];
    let operands: Vec<String> = node
        .operands
        .iter()
        .map(|&operand| formula(call, operand))
        .collect();
    let all = operands.join(", ");
    match &node.kind {
        Kind::Input { name, integer } => {
            let earlier = call.trace.nodes[..id as usize]
                .iter()
                .filter(|other| other.kind == node.kind)
                .count();
            format!(
                "{}{name}{}",
                if *integer { "#" } else { "" },
                "'".repeat(earlier)
            )
        }
        Kind::Literal => call.values[id as usize].to_string(),
        Kind::Constant(name) => format!("const {name}"),
        Kind::Op(op) if operands.len() == 2 && !op.is_method() => {
            format!("({} {} {})", operands[0], op.spelling(), operands[1])
        }
        Kind::Op(op) => format!("{}({all})", op.spelling()),
        Kind::Call { closed, .. } => format!("{}({all})", if *closed { "call" } else { "open" }),
        Kind::Cast => format!("{}({all})", node.float.name()),
        Kind::Join => format!("?[{all}]"),
        Kind::Unpinned => format!("~[{all}]"),
        Kind::Return { .. } | Kind::Yielded(_) => format!("ret[{all}]"),
        Kind::Argument | Kind::Passed(_) => format!("arg[{all}]"),
        Kind::Intended => format!("intended[{all}]"),
    }
}

/// The outputs of the only kept call, and then its tests.
pub fn graph(name: &str) -> String {
    let calls = calls(name);
    assert_eq!(calls.len(), 1, "{name}");
    let call = &calls[0];
    let outputs = call.trace.outputs.iter().map(|&id| formula(call, id));
    let tests = call.trace.comparisons.iter().map(|comparison| {
        let [left, right] = comparison.sides.map(|side| formula(call, side));
        format!(
            "{left} {:?} {right}: {}",
            comparison.relation, comparison.outcome
        )
    });
    outputs.chain(tests).collect::<Vec<_>>().join("; ")
}
