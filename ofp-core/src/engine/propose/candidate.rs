//! An expression that may stand in for the original somewhere.

use crate::engine::algebra::tidied;
use crate::engine::graph::Expr;

/// A candidate's form and pins.
pub type Key<'g> = (Expr<'g>, Vec<(Expr<'g>, Expr<'g>)>);

/// A proposed expression.
#[derive(Clone, Debug)]
pub struct Candidate<'g> {
    /// What is evaluated: `form`, with its shortest series written out.
    pub expr: Expr<'g>,
    /// The expression as derived, in which every series knows its range.
    pub form: Expr<'g>,
    /// How it was derived, in words.
    pub method: String,
    /// Quantities whose size is likely to tell where it is good.
    pub hints: Vec<Expr<'g>>,
    /// Whether it equals the original over the reals, rather than approximating it.
    pub is_identity: bool,
    /// Inputs that it takes to have one constant value.
    pub pins: Vec<(Expr<'g>, Expr<'g>)>,
}

impl<'g> Candidate<'g> {
    /// A candidate that is an identity unless it holds a series.
    pub fn new(form: Expr<'g>, method: &str) -> Self {
        let written_out = form.rebuild(|_, e| match e.table().filter(|table| table.used <= 2) {
            Some(table) => {
                let t = e.operands()[0];
                table
                    .rounded()
                    .into_iter()
                    .rev()
                    .fold(e.num(0.0), |sum, c| c + sum * t)
            }
            None => e,
        });
        let is_identity = form.nodes().iter().all(|node| node.table().is_none());
        Self {
            expr: tidied(written_out),
            form,
            method: method.into(),
            hints: Vec::new(),
            is_identity,
            pins: Vec::new(),
        }
    }

    /// The same derivation carried a step further, to `form`.
    pub fn variant(&self, form: Expr<'g>, how: &str) -> Self {
        let is_new = !how.is_empty() && !self.method.contains(how);
        let method = if is_new {
            format!("{}, {how}", self.method)
        } else {
            self.method.clone()
        };
        let plain = Self::new(form, &method);
        Self {
            hints: self.hints.clone(),
            pins: self.pins.clone(),
            is_identity: self.is_identity && plain.is_identity,
            ..plain
        }
    }

    /// What tells it from other candidates.
    pub fn key(&self) -> Key<'g> {
        (self.form, self.pins.clone())
    }

    /// It with every series at no more than `terms` terms.
    pub fn with_terms(&self, terms: usize) -> Self {
        self.variant(self.form.with_terms(terms), "")
    }
}
