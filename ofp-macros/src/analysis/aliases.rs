//! Writes that no assignment shows: through a `&mut` that a pattern or a call hands out, and by a
//! macro.
//!
//! Where the tests' write happened to leave a value as it was, nothing but these notes keeps the
//! reads before and after it apart.

use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Syntax, walk};
use quote::ToTokens;
use syn::{Expr, GenericArgument, Pat, PathArguments, Type};

use super::Analysis;
use super::variables::{Effect, Reading};

/// Whether a type shows a `&mut` or a lifetime, other than behind a shared reference.
pub fn may_hold_a_borrow(ty: &Type) -> bool {
    let mut found = false;
    walk(Syntax::Type(ty), &mut |syntax| {
        match syntax {
            Syntax::Type(Type::Reference(reference)) => {
                found |= reference.mutability.is_some();
                return false;
            }
            Syntax::Type(Type::Path(path)) => {
                found |= path.path.segments.iter().any(|segment| {
                    matches!(&segment.arguments, PathArguments::AngleBracketed(list)
                        if list.args.iter().any(|it| matches!(it, GenericArgument::Lifetime(_))))
                });
            }
            _ => {}
        }
        true
    });
    found
}

/// Whether a pattern can bind a `&mut` to a part of a place that it is matched against.
fn can_borrow(pattern: &Pat, place: &Expr) -> bool {
    // `let x = p.x` and `let Point { x, y } = *p` copy.
    let is_whole = match pattern {
        Pat::Type(typed) => return may_hold_a_borrow(&typed.ty) || can_borrow(&typed.pat, place),
        other => matches!(other, Pat::Ident(_)),
    };
    let copies = is_whole || matches!(bare(place), Expr::Unary(_));
    shape::has_ref(pattern, true) || (!copies && !shape::bindings(pattern).is_empty())
}

impl Analysis<'_> {
    fn can_change(&self, id: u32) -> bool {
        let binding = &self.variables.bindings[id as usize];
        binding.mutable || binding.may_borrow
    }

    /// Notes that the variables from `first` on may be `&mut`s.
    pub(super) fn may_borrow_from(&mut self, first: usize) {
        for binding in &mut self.variables.bindings[first..] {
            binding.may_borrow = true;
        }
    }

    /// Whether the value of an expression may be, or hold, a `&mut`.
    fn may_lend(&self, source: &Expr) -> bool {
        let is_read_only = matches!(bare(source), Expr::Reference(it) if it.mutability.is_none());
        let mut named = self.locals_in(source.to_token_stream()).into_iter();
        !is_read_only
            && shape::operation(bare(source)).is_none()
            && !matches!(bare(source), Expr::Cast(_))
            && named.any(|id| self.can_change(id))
    }

    /// Has `bind` declare the variables of a pattern that is matched against `source`.
    pub(super) fn taking_apart(
        &mut self,
        source: &Expr,
        pattern: &Pat,
        bind: impl FnOnce(&mut Self),
    ) {
        let first = self.variables.bindings.len();
        bind(self);
        self.bound_from(source, pattern, first);
    }

    /// Notes what the variables from `first` on, which a pattern took from `source`, may write to.
    pub(super) fn bound_from(&mut self, source: &Expr, pattern: &Pat, first: usize) {
        // The new variables may shadow those of the source.
        let hidden = self.variables.hide(first);
        let may_lend = match shape::root(source) {
            _ if !self.may_lend(source) => false,
            Some(_) if can_borrow(pattern, source) => {
                self.changes(source, false);
                true
            }
            // A whole variable is moved, with whatever it holds.
            Some(_) => self.local(source).is_some_and(|id| {
                let binding = &self.variables.bindings[id as usize];
                binding.is_lent || binding.may_borrow
            }),
            None => {
                // As in `let (p, q) = (self, other)`.
                if let Expr::Tuple(parts) = bare(source) {
                    let lent = parts
                        .elems
                        .iter()
                        .filter(|it| shape::variable(it).is_some());
                    for part in lent {
                        if self
                            .local(part)
                            .is_some_and(|id| self.variables.get(id).is_lent)
                        {
                            self.changes(part, false);
                        }
                    }
                }
                true
            }
        };
        self.variables.show(hidden);
        if may_lend {
            self.may_borrow_from(first);
        }
    }

    /// Has `bind` declare the variables of a pattern for each item of `source`.
    pub(super) fn taking_items(
        &mut self,
        source: &Expr,
        pattern: &Pat,
        bind: impl FnOnce(&mut Self),
    ) {
        let may_lend = self.may_lend(source) && !matches!(pattern, Pat::Reference(_));
        let first = self.variables.bindings.len();
        bind(self);
        if may_lend {
            self.may_borrow_from(first);
        }
    }

    /// Notes how much of a place was read just now.
    pub(super) fn reads_as(&mut self, place: &Expr, reading: Reading) {
        let site = self.site(place);
        if let Some(read) = self.reads.iter_mut().rfind(|read| read.site == site) {
            read.reading = reading;
        }
        if let (Expr::Unary(reference), Reading::Base) = (bare(place), reading) {
            self.reads_as(&reference.expr, reading);
        }
    }

    /// A macro that is defined in the body can write to the variables that its definition sees.
    pub(super) fn macro_definition(&mut self, definition: &syn::Macro) {
        self.in_macros
            .extend(self.locals_in(definition.tokens.clone()));
    }

    /// A macro's arguments are left as written, since it may quote them.
    pub(super) fn macro_call(&mut self, call: &syn::Macro) {
        let given = self.locals_in(call.tokens.clone());
        if !shape::only_looks(call) {
            self.program.escaping_variables.extend(&given);
        }
        if self.definitions.step(Syntax::Macro(call)) < ofp_syntax::Effect::Writes {
            return;
        }
        let may_declare = self.definitions.may_declare(call);
        for id in given.iter().chain(&self.in_macros.clone()).copied() {
            if self.variables.get(id).mutable || (may_declare && given.contains(&id)) {
                self.variables.get(id).logged = false;
                self.variables.change(id, None, Effect::Unseen);
            } else if self.variables.get(id).may_borrow {
                self.variables.change(id, None, Effect::UnseenBehind);
            }
        }
    }
}
