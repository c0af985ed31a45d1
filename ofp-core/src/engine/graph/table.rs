//! The coefficients of a truncated power series, and how far it can be trusted.

use std::rc::Rc;

use rug::Float;

use super::{Expr, Form, intern};
use crate::model::FloatType;

/// Terms that are dropped must stay this many bits below the last place: a fifth of an ulp or less.
const SPARE_BITS: f64 = 2.5;

/// A power series of which only the first `used` terms are evaluated.
#[derive(Debug, PartialEq)]
pub struct Table {
    /// Every coefficient that is known; the first is not zero.
    pub known: Rc<[Float]>,
    /// How many of them are used.
    pub used: usize,
}

impl Table {
    /// The coefficients in use, rounded to f64.
    pub fn rounded(&self) -> Vec<f64> {
        self.known[..self.used].iter().map(Float::to_f64).collect()
    }

    /// The largest argument, to two digits, at which the next few terms are all negligible.
    /// `None` if no further term is known.
    pub fn radius(&self, float: FloatType) -> Option<f64> {
        let tail = -f64::from(float.bits()) - SPARE_BITS;
        let size = crate::engine::eval::magnitude;
        let dropped = self
            .known
            .iter()
            .enumerate()
            .skip(self.used)
            .filter(|term| !term.1.is_zero());
        let radii = dropped
            .take(3)
            .map(|(k, c)| (tail + size(&self.known[0]) - size(c)) / k as f64);
        let radius = radii
            .reduce(f64::min)?
            .exp2()
            .clamp(float.least_normal(), float.greatest());
        let decade = radius.log10().floor() as i32 - 1;
        format!("{}e{decade}", (radius / 10f64.powi(decade)).floor())
            .parse()
            .ok()
    }
}

impl<'g> Expr<'g> {
    /// The series of `table` at this argument.
    pub fn polynomial(self, table: Table) -> Expr<'g> {
        self.graph
            .node(Form::Polynomial(intern(&self.graph.tables, table)), &[self])
    }

    /// Its coefficients, if it is a polynomial.
    pub fn table(self) -> Option<Rc<Table>> {
        match self.form() {
            Form::Polynomial(index) => Some(self.graph.tables.borrow()[index].clone()),
            _ => None,
        }
    }

    /// It with every truncated series at no more than `terms` terms, and as many as are known.
    pub fn with_terms(self, terms: usize) -> Expr<'g> {
        self.rebuild(
            |_, e| match e.table().filter(|table| table.radius(e.float()).is_some()) {
                Some(table) => {
                    let last_nonzero = |end: usize| {
                        table.known[..end]
                            .iter()
                            .rposition(|c| !c.is_zero())
                            .unwrap_or(0)
                    };
                    let used = last_nonzero(terms.min(last_nonzero(table.known.len()))) + 1;
                    e.operands()[0].polynomial(Table {
                        known: table.known.clone(),
                        used,
                    })
                }
                None => e,
            },
        )
    }
}
