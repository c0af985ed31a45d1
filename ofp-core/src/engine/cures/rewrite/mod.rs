//! Rewriting an expression, from the top down, wherever it magnifies errors at the witness.

mod cancel;
mod splits;

use rustc_hash::FxHashMap;

use super::failure::{Failure, GOOD, Promise};
use crate::engine::algebra::{Poly, Term, folded};
use crate::engine::eval::cost;
use crate::engine::graph::Expr;
use crate::engine::graph::budget::Nested;
use crate::model::Op;

/// How many rewrites may be built on each other. One can undo another, so they need not end.
const DEEPEST: usize = 5;
/// The most sums and functions that are rewritten for one witness, since each starts a search.
const FUEL: usize = 28;
/// The sums that any rewrite may look at, even when the witness has used up its share.
const SPARE_VISITS: usize = 16;
/// The forms that are kept of each part. Those of a whole are combinations of them.
const KEPT: usize = 4;

struct Rewriter<'g, 'w> {
    failure: &'w Failure<'g, 'w>,
    done: FxHashMap<Expr<'g>, Vec<Expr<'g>>>,
    fuel: usize,
}

impl<'g> Failure<'g, '_> {
    /// Expressions equal to `e` that are more accurate at the witness, best first.
    pub fn rewrites(&self, e: Expr<'g>) -> Vec<Expr<'g>> {
        self.visits.update(|left| left.max(SPARE_VISITS));
        let mut rewriter = Rewriter {
            failure: self,
            done: FxHashMap::default(),
            fuel: FUEL,
        };
        let forms = rewriter.forms(e, 0).into_iter().filter(|&form| form != e);
        forms.map(|form| self.reduced(folded(form))).collect()
    }

    /// Whether the sum `e` is much smaller than its terms at the witness.
    pub fn cancels(&self, e: Expr<'g>) -> bool {
        let size = self.witness.size(e);
        Poly::of(e)
            .terms
            .iter()
            .chain(&[Term::atom(e.operands()[0])])
            .any(|term| term.size(self.witness) > size + 1.5)
    }

    /// `e` with shared factors divided out and like terms combined, where that loses no accuracy.
    fn reduced(&self, e: Expr<'g>) -> Expr<'g> {
        e.rebuild(|_, e| {
            let other = match e.op() {
                Some(Op::Mul | Op::Div) => Term::of(e).expr(e.graph),
                Some(Op::Add) if let Some(whole) = rejoined(e) => return whole,
                Some(Op::Add | Op::Sub) if !self.cancels(e) => {
                    Poly::of(e).expr(e.graph, self.witness)
                }
                _ => return e,
            };
            let is_as_good =
                || self.witness.expected_error(other) <= self.witness.expected_error(e).max(1.0);
            if cost(other) < cost(e) - 0.1 && is_as_good() {
                other
            } else {
                e
            }
        })
    }
}

impl<'g> Rewriter<'g, '_> {
    fn error(&self, e: Expr<'g>) -> f64 {
        self.failure.witness.expected_error(e)
    }

    /// The best forms of `e`, which may be just `e`.
    fn forms(&mut self, e: Expr<'g>, depth: usize) -> Vec<Expr<'g>> {
        let _level = Nested::enter();
        if self.error(e) <= GOOD || e.is_given() || depth > DEEPEST {
            return vec![e];
        }
        if let Some(forms) = self.done.get(&e) {
            return forms.clone();
        }
        self.done.insert(e, vec![e]);
        let mut forms = Vec::new();
        let is_additive = e.is_sum() || e.op() == Some(Op::MulAdd);
        if is_additive && self.failure.cancels(e) && self.spend() {
            for settled in self.failure.without_cancellation(e) {
                forms.extend(
                    self.with_better_operands(settled, depth + 1)
                        .into_iter()
                        .take(2),
                );
            }
        }
        if forms.iter().all(|&form| self.error(form) > 2.0 * GOOD) {
            forms.extend(self.with_better_operands(e, depth));
        }
        let is_function = !is_additive && e.op().is_none_or(Op::is_method);
        if is_function && forms.iter().all(|&form| self.error(form) > 2.0 * GOOD) && self.spend() {
            self.split_function(e, depth, &mut forms);
        }
        forms.retain(|&form| self.error(form) < self.error(e) / 1.5);
        let least = forms
            .iter()
            .map(|&form| self.error(form))
            .fold(f64::INFINITY, f64::min);
        forms.retain(|&form| self.error(form) <= 4.0 * least.max(GOOD));
        forms.sort_by_key(|&form| {
            (
                (cost(form) + 4.0 * self.error(form).max(1.0).log2()).to_bits(),
                form,
            )
        });
        forms.dedup();
        forms.truncate(KEPT);
        if forms.is_empty() {
            forms.push(e);
        }
        self.done.insert(e, forms.clone());
        forms
    }

    /// Adds the forms that come of splitting the function `e`.
    fn split_function(&mut self, e: Expr<'g>, depth: usize, forms: &mut Vec<Expr<'g>>) {
        // A catalogue function's identities lead to others of its kind without end, so they get
        // little depth, and its series goes first.
        let is_call = e.callee().is_some();
        let series = |this: &mut Self, forms: &mut Vec<Expr<'g>>| {
            if forms.iter().all(|&form| this.error(form) > 2.0 * GOOD) {
                forms.extend(
                    this.failure
                        .series_split(e, &[])
                        .into_iter()
                        .flat_map(|series| this.forms(series, depth + 1)),
                );
            }
        };
        if is_call {
            series(self, forms);
        }
        for (promise, split) in self.failure.splits(e, &[]) {
            if forms
                .iter()
                .filter(|&&form| self.error(form) <= GOOD)
                .count()
                < 2
            {
                let is_plain = !is_call
                    || promise == Promise::Plain
                    || split.nodes().iter().all(|node| node.callee().is_none());
                forms.extend(self.forms(
                    split,
                    if is_plain {
                        depth + 1
                    } else {
                        DEEPEST.max(depth + 1)
                    },
                ));
            }
        }
        series(self, forms);
    }

    /// `e` over its operands' best forms, then over their second best, and so on.
    fn with_better_operands(&mut self, e: Expr<'g>, depth: usize) -> Vec<Expr<'g>> {
        let operands = e.operands();
        let mut choices = Vec::new();
        for (i, &operand) in operands.iter().enumerate() {
            let matters = !e.is_given() && self.failure.witness.carried_error(e, i) > GOOD / 2.0;
            choices.push(if matters {
                self.forms(operand, depth)
            } else {
                vec![operand]
            });
        }
        let nth = |n: usize| {
            e.with_operands(
                &choices
                    .iter()
                    .map(|forms| forms[n.min(forms.len() - 1)])
                    .collect::<Vec<_>>(),
            )
        };
        (0..choices.iter().map(Vec::len).max().unwrap_or(1))
            .map(nth)
            .collect()
    }

    fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0 && self.failure.visits.get() > 0
    }
}

/// `x`, if `e` is `a + (x - a)`: a split that turned out not to be needed.
fn rejoined(e: Expr<'_>) -> Option<Expr<'_>> {
    let [a, b] = [e.operands()[0], e.operands()[1]];
    let undoes = |(part, rest): &(Expr<'_>, Expr<'_>)| {
        rest.op() == Some(Op::Sub) && rest.operands()[1].index() == part.index()
    };
    [(a, b), (b, a)]
        .into_iter()
        .find(undoes)
        .map(|found| found.1.operands()[0])
}
