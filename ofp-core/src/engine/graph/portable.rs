//! Expressions that outlive their graph, and can cross threads.

use rug::Float;

use super::{Callee, Expr, Form, Graph, Table, intern, order};
use crate::model::{Declaration, FloatType};

/// Some expressions, with all that they refer to.
#[derive(Clone, Debug, PartialEq)]
pub struct Portable {
    nodes: Vec<(Form, FloatType, Vec<usize>, Referent)>,
    roots: Vec<usize>,
}

/// What a node's form holds only the index of.
#[derive(Clone, Debug, PartialEq)]
enum Referent {
    Nothing,
    Real(Float),
    Table(Vec<Float>, usize),
    Entry(&'static str),
    Declared(Declaration),
}

impl Portable {
    /// A copy of `roots`.
    pub(in crate::engine) fn of(roots: &[Expr<'_>]) -> Self {
        let all = order(roots, |_| false);
        let position = |e: &Expr<'_>| all.partition_point(|node| node.index() < e.index());
        let copy = |e: &Expr<'_>| {
            let referent = match (e.form(), e.table(), e.callee()) {
                (Form::Real(index), ..) => Referent::Real((*e.graph.real_value(index)).clone()),
                (_, Some(table), _) => Referent::Table(table.known.to_vec(), table.used),
                (.., Some(callee)) => match (callee.entry(), callee.declaration()) {
                    (Some(entry), _) => Referent::Entry(entry.name),
                    (_, declared) => declared
                        .cloned()
                        .map_or(Referent::Nothing, Referent::Declared),
                },
                _ => Referent::Nothing,
            };
            (
                e.form(),
                e.float(),
                e.operands().iter().map(position).collect(),
                referent,
            )
        };
        Self {
            nodes: all.iter().map(copy).collect(),
            roots: roots.iter().map(position).collect(),
        }
    }

    /// The same expressions in `graph`.
    pub(in crate::engine) fn restored<'g>(&self, graph: &'g Graph) -> Option<Vec<Expr<'g>>> {
        let mut all: Vec<Expr<'g>> = Vec::new();
        for (form, float, operands, referent) in &self.nodes {
            let form = match referent {
                Referent::Nothing => *form,
                Referent::Real(value) => graph.real_form(value),
                Referent::Table(known, used) => {
                    let (known, used) = (known[..].into(), *used);
                    Form::Polynomial(intern(&graph.tables, Table { known, used }))
                }
                Referent::Entry(name) => {
                    let entry = crate::catalogue::entries()
                        .iter()
                        .find(|entry| entry.name == *name)?;
                    Form::Call(intern(&graph.callees, Callee::of_entry(entry)))
                }
                Referent::Declared(declaration) => {
                    Form::Call(intern(&graph.callees, Callee::declared(declaration).ok()?))
                }
            };
            let operands: Vec<_> = operands.iter().map(|&at| all[at]).collect();
            all.push(graph.typed_node(*float, form, &operands));
        }
        Some(self.roots.iter().map(|&at| all[at]).collect())
    }
}
