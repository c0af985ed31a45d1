//! Diagnosis alone, on traces that are written as formulas.

mod edges;
mod search;
mod statements;
mod states;

use super::diagnose;
use crate::catalogue::formula::{Formula, parse};
use crate::engine::{Diagnosis, Finding, Settings, Subject};
use crate::model::{
    FloatType, Function, Kind, Node, NodeId, Place, Range, Record, Sample, Site, SiteKind, Trace,
};

/// What an unguarded call really computes.
type Unknown = fn(f64) -> f64;

/// A function of one path, under construction.
struct Case {
    record: Record,
    float: FloatType,
    /// Each input and intermediate: its name in formulas, and its node.
    names: Vec<(String, NodeId)>,
    /// What each unknown call computes from its argument.
    unknown: Vec<(NodeId, Unknown)>,
}

impl Case {
    /// A function with these inputs. A formula names `a.x` as `a_x`.
    fn new(float: FloatType, inputs: &str) -> Self {
        let mut case = Self {
            record: Record::default(),
            float,
            names: Vec::new(),
            unknown: Vec::new(),
        };
        case.begin("subject::Type::method", inputs);
        case
    }

    /// Starts another function. The last one is the subject.
    fn begin(&mut self, path: &str, inputs: &str) {
        let parameters = inputs
            .split(' ')
            .map(|name| super::names::root(name).into());
        self.record.traces.push(Trace {
            frames: vec![self.record.functions.len() as u32],
            ..Trace::default()
        });
        self.record.functions.push(Function {
            path: path.into(),
            parameters: parameters.collect(),
            ..Function::default()
        });
        self.names.clear();
        for name in inputs.split(' ') {
            let integer = name.starts_with("count");
            let id = self.push(
                Kind::Input {
                    name: name.into(),
                    integer,
                },
                Vec::new(),
                name,
            );
            self.names
                .push((name.replace('.', "_").replace("()", ""), id));
        }
    }

    fn function(&mut self) -> &mut Function {
        self.record.functions.last_mut().unwrap()
    }

    fn trace(&mut self) -> &mut Trace {
        self.record.traces.last_mut().unwrap()
    }

    fn push(&mut self, kind: Kind, operands: Vec<NodeId>, text: &str) -> NodeId {
        let (site, float) = (self.function().sites.len() as u32, self.float);
        self.function().sites.push(Site {
            kind: if matches!(kind, Kind::Op(_)) {
                SiteKind::Operation
            } else {
                SiteKind::Other
            },
            text: text.into(),
            callee: text.into(),
            ..Site::default()
        });
        let place = Place { frame: 0, site };
        self.trace().nodes.push(Node {
            kind,
            float,
            operands,
            place,
        });
        site
    }

    fn node(&mut self, formula: &Formula) -> NodeId {
        match formula {
            Formula::Name(name) => self.names.iter().find(|known| known.0 == *name).unwrap().1,
            Formula::Number(value) => self.push(Kind::Literal, Vec::new(), &value.to_string()),
            Formula::Pi => self.node(&Formula::Number(std::f64::consts::PI)),
            Formula::Op(op, parts) => {
                let operands = parts.iter().map(|part| self.node(part)).collect();
                self.push(Kind::Op(*op), operands, op.spelling())
            }
            Formula::Special(..) => unreachable!("these tests call no special function"),
        }
    }

    /// Adds steps such as `s = a + b; s - a`. Those without a name are outputs.
    fn computes(mut self, steps: &str) -> Self {
        for step in steps.split(';') {
            let (name, text) = step.split_once('=').unwrap_or(("", step));
            let id = self.node(&parse(text).unwrap());
            match name.trim() {
                "" => self.trace().outputs.push(id),
                name => self.names.push((name.into(), id)),
            }
        }
        self
    }

    /// Adds an unguarded call of `callee` on `argument`, which formulas know as `called`.
    fn calls(mut self, callee: &str, argument: &str, function: Unknown) -> Self {
        let operand = self.node(&parse(argument).unwrap());
        let kind = Kind::Call {
            positions: vec![0],
            closed: true,
        };
        let id = self.push(kind, vec![operand], callee);
        self.names.push(("called".into(), id));
        self.unknown.push((id, function));
        self
    }

    fn declaring(mut self, name: &str, low: f64, high: f64) -> Self {
        self.function().options.domain.push(Range {
            name: name.into(),
            low,
            high,
        });
        self
    }

    /// Records a call for each of `calls`.
    fn tested<const N: usize>(mut self, calls: &[[f64; N]]) -> Self {
        let (nodes, sites) = (self.trace().nodes.clone(), self.function().sites.clone());
        for call in calls {
            let mut values: Vec<f64> = Vec::new();
            for (id, node) in (0..).zip(&nodes) {
                let operand = |i: usize| node.operands.get(i).map_or(0.0, |&o| values[o as usize]);
                values.push(node.float.round(match node.kind {
                    Kind::Input { .. } => call[id as usize],
                    Kind::Op(op) => op.apply_in(node.float, [0, 1, 2].map(operand)),
                    Kind::Literal => sites[id as usize].text.parse().unwrap(),
                    _ => self.unknown.iter().find(|call| call.0 == id).unwrap().1(operand(0)),
                }));
            }
            self.trace().samples.push(Sample {
                values,
                ..Sample::default()
            });
        }
        self
    }

    fn subject(&self) -> Subject<'_> {
        Subject {
            record: &self.record,
            function: self.record.functions.len() - 1,
            settings: Settings::default(),
        }
    }

    fn diagnosis(&self) -> Diagnosis {
        diagnose(&self.subject())
    }

    #[track_caller]
    fn finding(&self) -> Finding {
        let diagnosis = self.diagnosis();
        (diagnosis.finding().cloned()).unwrap_or_else(|| panic!("no finding in {diagnosis:?}"))
    }

    /// The operator or callee that `finding` blames.
    fn culprit(&self, finding: &Finding) -> &str {
        let function = &self.record.functions[finding.operation.function];
        &function.sites[finding.operation.site as usize].text
    }

    /// The points of the examination, and some more plausible ones.
    fn points(&self) -> Vec<Vec<f64>> {
        let (graph, trace) = (Default::default(), self.record.traces.last().unwrap());
        let path = super::Path {
            record: &self.record,
            trace,
            siblings: &[trace],
            readings: &super::Readings::new(&self.record, [trace].into_iter()),
        };
        let examination = super::examine(&graph, path, 8.0);
        let more = examination.plausible_points(7, 200);
        assert!(more.len() > 20 && more != examination.plausible_points(8, 200));
        [examination.batch.points.clone(), more].concat()
    }
}
