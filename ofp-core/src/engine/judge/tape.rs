//! Float evaluation at one point after another, for searches whose next step depends on the last.

use std::rc::Rc;

use crate::engine::graph::{Callee, Expr, Form, order};
use crate::model::{FloatType, Op};

enum Step {
    Input(usize),
    Constant(f64),
    Op(Op, [usize; 3]),
    Call(Rc<Callee>, Vec<usize>),
    Copy(usize),
}

/// Some expressions as a list of steps, which needs no graph to run.
pub struct Tape {
    steps: Vec<(Step, FloatType)>,
    roots: Vec<usize>,
}

impl Tape {
    /// The tape that computes `roots`, which must come from a trace.
    pub fn new(roots: &[Expr<'_>]) -> Self {
        let nodes = order(roots, |_| false);
        let slot = |e: &Expr<'_>| nodes.partition_point(|node| node.index() < e.index());
        let step = |e: &Expr<'_>| {
            let slots: Vec<usize> = e.operands().iter().map(slot).collect();
            let step = match (e.form(), e.callee()) {
                (_, Some(callee)) => Step::Call(callee, slots),
                (Form::Var(index), _) => Step::Input(index),
                (Form::Number(bits), _) => Step::Constant(f64::from_bits(bits)),
                (Form::Real(index), _) => Step::Constant(e.graph.real_value(index).to_f64()),
                (Form::Op(op), _) => {
                    Step::Op(op, std::array::from_fn(|i| slots[i.min(slots.len() - 1)]))
                }
                _ => Step::Copy(slots[0]),
            };
            (step, e.float())
        };
        Self {
            steps: nodes.iter().map(step).collect(),
            roots: roots.iter().map(slot).collect(),
        }
    }

    /// The same steps, all in f64.
    pub fn widened(mut self) -> Self {
        self.steps
            .iter_mut()
            .for_each(|step| step.1 = FloatType::F64);
        self
    }

    /// The value of every root, given the room that a run has worked in.
    pub fn results(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.roots.iter().map(|&root| values[root])
    }

    /// The values of the first `N` roots at `point`. `values` is room to work in.
    pub fn run<const N: usize>(&self, point: &[f64], values: &mut Vec<f64>) -> [f64; N] {
        values.clear();
        for (step, float) in &self.steps {
            let value = match step {
                Step::Input(index) => point[*index],
                Step::Constant(value) => float.round(*value),
                Step::Op(op, [a, b, c]) => {
                    op.apply_in(*float, [values[*a], values[*b], values[*c]])
                }
                Step::Call(callee, slots) => {
                    let arguments: Vec<f64> = slots.iter().map(|&slot| values[slot]).collect();
                    float.round(callee.rounded(&arguments))
                }
                Step::Copy(slot) => float.round(values[*slot]),
            };
            values.push(value);
        }
        std::array::from_fn(|i| values[self.roots[i]])
    }
}
