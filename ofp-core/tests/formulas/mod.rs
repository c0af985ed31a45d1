//! Builds the record that a guarded function would leave, straight from a formula.

use std::collections::HashMap;

use ofp_core::catalogue::{Formula, parse};
use ofp_core::model::*;
use rug::Float;

#[derive(Default)]
struct Builder {
    function: Function,
    trace: Trace,
    names: HashMap<String, NodeId>,
}

impl Builder {
    fn push(
        &mut self,
        kind: Kind,
        operands: Vec<NodeId>,
        callee: &str,
        value: impl Fn(&[f64]) -> f64,
    ) -> NodeId {
        let id = self.trace.nodes.len() as NodeId;
        for sample in &mut self.trace.samples {
            let arguments: Vec<f64> = operands
                .iter()
                .map(|&o| sample.values[o as usize])
                .collect();
            sample.values.push(value(&arguments));
        }
        self.function.sites.push(Site {
            kind: if matches!(kind, Kind::Op(_)) {
                SiteKind::Operation
            } else {
                SiteKind::Other
            },
            text: callee.into(),
            callee: callee.into(),
            operands: operands.clone(),
            replaceable: true,
            capturable: true,
            repeatable: true,
            ..Site::default()
        });
        self.trace.nodes.push(Node {
            kind,
            operands,
            place: Place { frame: 0, site: id },
        });
        id
    }

    fn add(&mut self, formula: &Formula) -> NodeId {
        match formula {
            Formula::Number(x) => self.push(Kind::Literal, vec![], "", |_| *x),
            Formula::Pi => self.push(Kind::Literal, vec![], "", |_| std::f64::consts::PI),
            Formula::Name(name) => self.names[name],
            Formula::Op(op, parts) => {
                let operands = parts.iter().map(|part| self.add(part)).collect();
                let value = |x: &[f64]| op.apply(std::array::from_fn(|i| x[i.min(x.len() - 1)]));
                self.push(Kind::Op(*op), operands, op.spelling(), value)
            }
            Formula::Special(entry, parts) => {
                let operands = parts.iter().map(|part| self.add(part)).collect();
                let kind = Kind::Call {
                    positions: (0..parts.len() as u32).collect(),
                    closed: true,
                };
                self.push(kind, operands, entry.name, |x| {
                    (entry.value)(
                        &x.iter()
                            .map(|&x| Float::with_val(53, x))
                            .collect::<Vec<_>>(),
                        80,
                    )
                    .to_f64()
                })
            }
        }
    }
}

/// The record of `text`, which is assignments and a result separated by `;`, called at `tests`.
/// An input with an empty range has no declared domain.
pub fn record(text: &str, inputs: &[(&str, f64, f64)], tests: &[Vec<f64>]) -> Record {
    let mut builder = Builder::default();
    builder.function.path = "subject::f".into();
    builder.trace.frames = vec![0];
    builder.trace.samples = vec![Sample::default(); tests.len()];
    for (k, &(name, low, high)) in inputs.iter().enumerate() {
        let id = builder.push(
            Kind::Input {
                name: name.into(),
                integer: false,
            },
            vec![],
            name,
            |_| 0.0,
        );
        builder
            .trace
            .samples
            .iter_mut()
            .zip(tests)
            .for_each(|(sample, test)| sample.values[k] = test[k]);
        builder.names.insert(name.into(), id);
        builder
            .function
            .options
            .domain
            .extend((low <= high).then(|| Range {
                name: name.into(),
                low,
                high,
            }));
    }
    for statement in text.split(';') {
        let (name, formula) = statement.split_once('=').unwrap_or(("", statement));
        let id = builder.add(&parse(formula).unwrap());
        builder.names.insert(name.trim().into(), id);
        builder.trace.outputs = vec![id];
    }
    Record {
        functions: vec![builder.function],
        traces: vec![builder.trace],
        ..Record::default()
    }
}
