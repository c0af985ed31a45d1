//! An expression that may stand in for the original somewhere.

use crate::engine::algebra::{folded, tidied};
use crate::engine::graph::Expr;

/// A candidate's form, bounded quantity and pins.
pub type Key<'g> = (Expr<'g>, Option<Expr<'g>>, Vec<(Expr<'g>, Expr<'g>)>);

/// What a candidate computes in, simplest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arithmetic {
    /// The float type of the original.
    Own,
    /// The same, with some rounding errors put back.
    Compensated,
    /// f64, where the original has f32.
    Double,
    /// f64 with a wider exponent.
    Wide,
    /// Pairs of f64 with a wider exponent.
    Precise,
}

/// A proposed expression.
#[derive(Clone, Debug)]
pub struct Candidate<'g> {
    /// What is evaluated: `form`, with its shortest series written out.
    pub expr: Expr<'g>,
    /// The expression as derived, in which every series knows its range.
    pub form: Expr<'g>,
    /// Its formula, before any change of arithmetic.
    pub formula: Expr<'g>,
    /// What it computes in.
    pub arithmetic: Arithmetic,
    /// Unless it equals the original over the reals, the approximation that it is, in words.
    pub approximation: Option<String>,
    /// Quantities that it may need to be small, each with the size up to which it should be accurate.
    pub small: Vec<(Expr<'g>, f64)>,
    /// The one of them that it does need to be small.
    pub bound: Option<(Expr<'g>, f64)>,
    /// Quantities that it takes to have one constant value.
    pub pins: Vec<(Expr<'g>, Expr<'g>)>,
    /// For each `abs`, `min` or `max` that it has done away with, the test of the side that it took.
    pub sides: Vec<Expr<'g>>,
}

impl<'g> Candidate<'g> {
    /// A candidate that is an identity unless it holds a series.
    pub fn new(form: Expr<'g>) -> Self {
        let written_out = form.rebuild(|_, e| match e.table().filter(|table| table.used <= 2) {
            Some(table) => {
                let terms = table.rounded().into_iter();
                terms.rfold(e.num(0.0), |tail, c| c + tail * e.operands()[0])
            }
            None => e,
        });
        let has_series = form.nodes().iter().any(|node| node.table().is_some());
        Self {
            expr: tidied(written_out),
            form,
            formula: form,
            arithmetic: Arithmetic::Own,
            approximation: has_series.then(|| "a series without the terms that cancel".into()),
            small: Vec::new(),
            bound: None,
            pins: Vec::new(),
            sides: Vec::new(),
        }
    }

    /// The user's own formula, for strategies to build on.
    pub fn original(root: Expr<'g>) -> Self {
        Self {
            formula: root,
            ..Self::new(folded(root))
        }
    }

    /// Whether it equals the original over the reals.
    pub fn is_identity(&self) -> bool {
        self.approximation.is_none()
    }

    /// The same derivation carried a step further, to `form`.
    pub fn variant(&self, form: Expr<'g>) -> Self {
        let plain = Self::new(form);
        Self {
            approximation: self.approximation.clone().or(plain.approximation.clone()),
            small: self.small.clone(),
            bound: self.bound,
            pins: self.pins.clone(),
            sides: self.sides.clone(),
            ..plain
        }
    }

    /// The same formula, computed as `form` in another arithmetic.
    pub fn computed_in(&self, arithmetic: Arithmetic, form: Expr<'g>) -> Self {
        Self {
            formula: self.formula,
            arithmetic,
            ..self.variant(form)
        }
    }

    /// What tells it from other candidates.
    pub fn key(&self) -> Key<'g> {
        (
            self.form,
            self.bound.map(|bound| bound.0),
            self.pins.clone(),
        )
    }

    /// It with every series at no more than `terms` terms.
    pub fn with_terms(&self, terms: usize) -> Self {
        self.computed_in(self.arithmetic, self.form.with_terms(terms))
    }
}
