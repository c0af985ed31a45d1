//! Declares the variables of patterns and `let` statements.

use ofp_core::model::event;
use ofp_core::model::flow::{Flow, Origin, Variable};
use ofp_syntax::shape::{self, bare};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Expr, Ident, Member, Pat, Type};

use super::logging::Use;
use super::variables::{Sort, Stretch};
use super::{Analysis, frame, tag};

/// The name of a field in a [`Flow`].
pub fn member(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The name of a tuple's field, or of an array's element.
pub fn position(index: usize, in_array: bool) -> String {
    if in_array {
        format!("[{index}]")
    } else {
        index.to_string()
    }
}

/// A variable that is all of its origin.
pub fn whole(origin: Origin) -> Variable {
    Variable {
        origin,
        ..Variable::default()
    }
}

fn sort(ty: &Type) -> Sort {
    match ty {
        _ if shape::is_integer(ty) => Sort::Integer,
        Type::Reference(reference) if sort(&reference.elem) != Sort::Other => Sort::Unknown,
        Type::Group(inner) => sort(&inner.elem),
        Type::Path(path) => {
            let is_container = path
                .path
                .segments
                .last()
                .is_some_and(|last| !last.arguments.is_none());
            let is_other = matches!(
                shape::type_name(ty).as_deref(),
                Some("bool" | "str" | "char" | "String")
            );
            if is_container || is_other {
                Sort::Other
            } else {
                Sort::Unknown
            }
        }
        Type::Infer(_) | Type::Macro(_) | Type::Paren(_) | Type::ImplTrait(_) => Sort::Unknown,
        _ => Sort::Other,
    }
}

impl Analysis<'_> {
    /// Declares the variables of an irrefutable pattern. Returns the variable if it is a lone one.
    pub(super) fn typed_pattern<'p>(
        &mut self,
        pattern: &'p Pat,
        ty: Option<&Type>,
        origin: Origin,
    ) -> Option<(u32, &'p Ident)> {
        if let Pat::Type(typed) = pattern {
            return self.typed_pattern(&typed.pat, Some(&typed.ty), origin);
        }
        self.pattern(pattern, whole(origin), false);
        let Pat::Ident(
            name @ syn::PatIdent {
                by_ref: None,
                subpat: None,
                ..
            },
        ) = pattern
        else {
            return None;
        };
        let id = self.variables.find(&name.ident)?;
        if let Some(ty) = ty {
            let binding = self.variables.get(id);
            binding.sort = sort(ty);
            binding.is_lent =
                matches!(ty, Type::Reference(reference) if reference.mutability.is_some());
            binding.mutable |= binding.is_lent;
            self.variables.flows[id as usize].is_owned &= !matches!(ty, Type::Reference(_));
        }
        Some((id, &name.ident))
    }

    /// Declares the variables of a pattern that is matched against `from`.
    pub(super) fn pattern(&mut self, pattern: &Pat, from: Variable, refutable: bool) {
        let part = |name: String| Variable {
            origin: from.origin,
            path: [&from.path[..], &[name]].concat(),
            ..Variable::default()
        };
        let (elements, in_array) = match pattern {
            Pat::Tuple(tuple) => (&tuple.elems, false),
            Pat::TupleStruct(tuple) => (&tuple.elems, false),
            Pat::Slice(slice) => (&slice.elems, true),
            Pat::Ident(name) => {
                // Where a pattern can fail, a capital marks a constant or a variant such as `None`.
                if !(refutable && name.ident.to_string().starts_with(char::is_uppercase)) {
                    let is_owned = name.mutability.is_some() && name.by_ref.is_none();
                    let variable = Variable {
                        is_owned,
                        ..from.clone()
                    };
                    self.variables
                        .declare(&name.ident, variable, name.mutability.is_some());
                }
                return name
                    .subpat
                    .iter()
                    .for_each(|(_, inner)| self.pattern(inner, from.clone(), refutable));
            }
            Pat::Struct(fields) => {
                return fields.fields.iter().for_each(|field| {
                    self.pattern(&field.pat, part(member(&field.member)), refutable)
                });
            }
            Pat::Or(cases) => {
                let unknown = Variable::default();
                return cases
                    .cases
                    .first()
                    .into_iter()
                    .for_each(|case| self.pattern(case, unknown.clone(), refutable));
            }
            Pat::Guard(guarded) => {
                self.pattern(&guarded.pat, from, refutable);
                self.expr(&guarded.guard, Use::Unread);
                return;
            }
            Pat::Paren(inner) => return self.pattern(&inner.pat, from, refutable),
            Pat::Reference(inner) => return self.pattern(&inner.pat, from, refutable),
            Pat::Type(inner) => return self.pattern(&inner.pat, from, refutable),
            _ => return,
        };
        let is_rest = |element: &Pat| match element {
            Pat::Ident(name) => name
                .subpat
                .as_ref()
                .is_some_and(|(_, inner)| matches!(**inner, Pat::Rest(_))),
            other => matches!(other, Pat::Rest(_)),
        };
        let counted = elements.iter().position(is_rest).unwrap_or(elements.len());
        for (index, element) in elements.iter().enumerate() {
            let from = if index < counted {
                part(position(index, in_array))
            } else {
                Variable::default()
            };
            self.pattern(element, from, refutable);
        }
    }

    /// For each `&x` in the pattern of an item, statements that log where `x` was copied from, so
    /// that two passes over one slice read the same inputs.
    pub(super) fn item_addresses(&mut self, pattern: &Pat) -> TokenStream {
        match pattern {
            Pat::Tuple(tuple) => tuple
                .elems
                .iter()
                .map(|element| self.item_addresses(element))
                .collect(),
            Pat::Reference(reference) if reference.mutability.is_none() => {
                let Pat::Ident(name) = &*reference.pat else {
                    return TokenStream::new();
                };
                let Some(id) = self.variables.find(&name.ident) else {
                    return TokenStream::new();
                };
                let alias = Ident::new(&format!("__ofp_item_{id}"), Span::mixed_site());
                self.edits.alias(pattern, alias.clone());
                let (frame, tag) = (
                    frame(),
                    tag(
                        event::BIND | event::INPUT | self.cell(name.ident.to_string()),
                        id,
                    ),
                );
                quote!(#frame.peek(#tag, &raw const #alias);)
            }
            _ => TokenStream::new(),
        }
    }

    pub(super) fn declaration(&mut self, local: &syn::Local) {
        let cfgs: Vec<_> = local
            .attrs
            .iter()
            .filter(|it| it.path().is_ident("cfg"))
            .collect();
        let names = if cfgs.is_empty() {
            Vec::new()
        } else {
            shape::bindings(&local.pat)
        };
        let earlier: Vec<_> = names.iter().map(|name| self.variables.find(name)).collect();
        let first = self.variables.bindings.len();
        self.let_statement(local);
        if let Some(init) = &local.init {
            self.bound_from(&init.expr, &local.pat, first);
        }
        for (name, earlier) in names.into_iter().zip(earlier) {
            if let (Some(id), Some(_)) = (self.variables.find(name), earlier) {
                self.variables.flows[id as usize].shadows = earlier;
                let (frame, tag) = (frame(), tag(event::BIND, id));
                self.edits
                    .after_let(local, quote!(#(#cfgs)* #frame.mark(#tag);));
            }
        }
    }

    fn let_statement(&mut self, local: &syn::Local) {
        let Some(init) = &local.init else {
            let first = self.variables.bindings.len();
            self.typed_pattern(&local.pat, None, Origin::Unknown);
            return self.variables.bindings[first..]
                .iter_mut()
                .for_each(|binding| binding.mutable = true);
        };
        let untyped = if let Pat::Type(typed) = &local.pat {
            &typed.pat
        } else {
            &local.pat
        };
        let moves =
            matches!(untyped, Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none());
        let (is_integer, is_iterator) = (self.is_integer(&init.expr), self.is_iterator(&init.expr));
        let logged = self.expr(
            &init.expr,
            if moves && init.diverge.is_none() {
                Use::Moved
            } else {
                Use::Unread
            },
        );
        let origin = Origin::Site(self.site(&init.expr));
        if let (Some((_, otherwise)), Some(branch)) =
            (&init.diverge, self.numbering.let_else(local))
        {
            let scope = self.variables.open(Some(Stretch::Conditional));
            self.arm(otherwise, (branch, 1), None);
            self.variables.close(scope);
            let matched = self.region(Some((branch, 0)), None);
            self.edits.after_let(local, self.begin(matched, 0));
            return self.pattern(&local.pat, whole(origin), true);
        }
        if let Some((id, _)) = self.typed_pattern(&local.pat, None, origin) {
            let site = self.site(&init.expr);
            let is_closure = matches!(
                self.program.flows.get(site as usize),
                Some(Flow::Closure(..))
            );
            let binding = self.variables.get(id);
            binding.is_lent |= matches!(bare(&init.expr), Expr::Reference(reference) if reference.mutability.is_some());
            binding.mutable |= binding.is_lent;
            binding.logged = logged && !binding.mutable && local.attrs.is_empty();
            // With a type such as `fn(f64) -> f64`, it may be given another closure later.
            if is_closure && !(binding.mutable && matches!(local.pat, Pat::Type(_))) {
                (binding.closure, binding.sort) = (Some(site), Sort::Other);
            } else if is_integer {
                binding.sort = Sort::Integer;
            } else if is_iterator && !matches!(local.pat, Pat::Type(_)) {
                binding.sort = Sort::Iterator;
            }
            let is_lent = binding.is_lent;
            self.variables.flows[id as usize].is_owned &= !is_lent;
            // A struct is not logged, and the place that it is copied from may change before it is read.
            let may_change = self
                .root(&init.expr)
                .is_some_and(|(from, _)| self.variables.get(from).mutable);
            if may_change && !is_integer && local.attrs.is_empty() {
                let (frame, tag) = (frame(), tag(event::BIND, id));
                self.edits.after_let(local, quote!(#frame.mark(#tag);));
            }
        }
    }
}
