//! What the names in a function's own code stand for.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use ofp_syntax::one_line;
use ofp_syntax::shape::{self, bare};
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use super::{Source, called, is_e};
use crate::index::names_in;
use crate::rewrite::parse::{self, Bound, Scope, read};
use crate::rewrite::term::Term;

/// What a function's statements show, in all of its blocks.
#[derive(Default)]
pub struct Statements<'a> {
    /// Each name that a tuple's `let` binds, with the value and its place in that.
    pub parts: Vec<(&'a Pat, (&'a Expr, usize))>,
    /// The calls that are statements.
    pub dropped: Vec<&'a Expr>,
}

impl<'a> Statements<'a> {
    /// Reads a body.
    pub fn of(body: &'a syn::Block) -> Self {
        let mut statements = Self::default();
        statements.visit_block(body);
        statements
    }
}

impl<'a> Visit<'a> for Statements<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Local(syn::Local {
                pat: Pat::Tuple(tuple),
                init: Some(init),
                ..
            }) => {
                let names = tuple
                    .elems
                    .iter()
                    .take_while(|it| !matches!(it, Pat::Rest(_)))
                    .enumerate();
                let names = names.filter(|it| matches!(it.1, Pat::Ident(_)));
                self.parts
                    .extend(names.map(|(at, name)| (name, (&*init.expr, at))));
            }
            Stmt::Expr(call, Some(_)) if called(call).is_some() => self.dropped.push(call),
            _ => {}
        }
        visit::visit_stmt(self, statement);
    }
}

/// The function's own code, as seen from the expression at some bytes.
pub struct Own<'s, 'a> {
    pub source: &'s Source<'a>,
    pub at: Range<usize>,
    /// What each variable stands for, by the byte of its name.
    pub known: RefCell<HashMap<usize, Option<Term>>>,
}

impl Own<'_, '_> {
    fn meaning(&self, name: &Expr) -> Option<Term> {
        let body = self.source.body;
        let variable = body.variable(name).filter(|it| !it.is_mutable)?;
        let declared = variable.declared.start;
        if let Some(known) = self.known.borrow().get(&declared) {
            return known.clone();
        }
        let part = self.source.parts.get(&declared);
        let value = variable.definition.map(|it| it.1).or(part.map(|it| it.0))?;
        let is_still = body.is_inert(value) && body.keeps(value, &body.range(value), &self.at);
        // `let f = f(x);` hides the closure, but not what it computes.
        let through_a_closure = || {
            let Expr::Call(call) = bare(value) else {
                return None;
            };
            let kept = |it: &Expr| {
                (body.is_inert(value) && body.keeps(it, &body.range(value), &self.at))
                    .then(|| read(it, self))?
            };
            self.applied(
                &call.func,
                &call.args.iter().map(kept).collect::<Option<Vec<_>>>()?,
            )
        };
        let whole = if is_still {
            read(value, self)
        } else {
            through_a_closure()
        };
        let meaning = whole
            .and_then(|whole| part.map_or(Some(whole.clone()), |it| parse::part(&whole, it.1)));
        self.known.borrow_mut().insert(declared, meaning.clone());
        meaning
    }

    /// What a call of one of the function's closures comes to.
    fn applied(&self, name: &Expr, arguments: &[Term]) -> Option<Term> {
        let body = self.source.body;
        let (_, Expr::Closure(closure)) = body
            .variable(name)
            .filter(|it| !it.is_mutable)?
            .definition?
        else {
            return None;
        };
        let parameters = Vec::from_iter(
            closure
                .inputs
                .iter()
                .flat_map(shape::bindings)
                .map(ToString::to_string),
        );
        let (bytes, mut names) = (
            body.range(&closure.body),
            Vec::from_iter(parameters.iter().cloned().zip(arguments.iter().cloned())),
        );
        (parameters.len() == arguments.len() && closure.inputs.len() == arguments.len())
            .then_some(())?;
        let captured = names_in(&body.file.text[bytes.clone()])
            .filter(|it| !parameters.iter().any(|own| own == it));
        let captured = captured.filter(|it| {
            body.variables.named(it, bytes.start).is_some() && body.holds(it, &bytes, &self.at)
        });
        names.extend(captured.map(|it| (it.to_owned(), Term::code(it, []))));
        read(
            &closure.body,
            &Bound {
                names,
                is_rule: false,
                callee: &|call| self.source.inlined(call, 0),
            },
        )
    }
}

impl Scope for Own<'_, '_> {
    fn leaf(&self, expr: &Expr) -> Option<Term> {
        Some(Term::code(one_line(expr), []).standing_for(self.meaning(expr)))
    }

    fn finish(&self, expr: &Expr, term: Term) -> Term {
        let meaning = match expr {
            _ if let Some([base, power]) = term.call(|name| name == "powf")
                && is_e(base) =>
            {
                Some(power.dot("exp", &[]))
            }
            _ if let Some([a, b, c]) = term.call(|name| name == "mul_add") => {
                Some(a.infix("*", b).infix("+", c))
            }
            Expr::Call(call) if self.source.body.variable(&call.func).is_some() => {
                self.applied(&call.func, &term.operands)
            }
            Expr::Call(_) | Expr::MethodCall(_) => self.source.inlined(&term, 0),
            Expr::Field(field) if shape::variable(&field.base).is_some_and(|it| it == "self") => {
                self.source
                    .fields
                    .as_ref()
                    .and_then(|it| it.stored(&one_line(&field.member)))
            }
            Expr::Field(field) => one_line(&field.member)
                .parse()
                .ok()
                .and_then(|at| parse::part(term.operands.first()?, at)),
            _ => None,
        };
        term.standing_for(meaning).at(self.source.site(expr))
    }
}
