//! What syntax shows of iterators. The recorder logs the items that no closure sees.

use ofp_core::model::flow::Flow;
use ofp_core::model::{Op, event};
use ofp_syntax::shape::{self, bare};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, ExprMethodCall, Pat, Signature, Type, TypeParamBound, WherePredicate};

use super::logging::Use;
use super::variables::Sort;
use super::{Analysis, frame, tag};

/// Methods that by convention start an iterator.
const SOURCES: [&str; 7] = [
    "iter",
    "into_iter",
    "iter_mut",
    "windows",
    "chunks",
    "chunks_exact",
    "values",
];
/// Methods that make one iterator from another.
const ADAPTORS: [&str; 19] = [
    "by_ref",
    "chain",
    "clone",
    "cloned",
    "copied",
    "enumerate",
    "filter",
    "filter_map",
    "flat_map",
    "flatten",
    "map",
    "rev",
    "scan",
    "skip",
    "skip_while",
    "step_by",
    "take",
    "take_while",
    "zip",
];

/// Methods that use up an iterator.
const CONSUMERS: [&str; 6] = ["collect", "fold", "for_each", "product", "reduce", "sum"];

/// Whether a parameter's type is bound to be an iterator.
pub fn is_iterator_type(ty: &Type, signature: &Signature) -> bool {
    let is_iterator = |bound: &TypeParamBound| {
        let TypeParamBound::Trait(bound) = bound else {
            return false;
        };
        let names = ["Iterator", "ExactSizeIterator", "DoubleEndedIterator"];
        bound
            .path
            .segments
            .last()
            .is_some_and(|last| names.iter().any(|name| last.ident == name))
    };
    if let Type::ImplTrait(opaque) = ty {
        return opaque.bounds.iter().any(is_iterator);
    }
    let Some(name) = shape::type_name(ty) else {
        return false;
    };
    let generics = &signature.generics;
    let declared = generics
        .type_params()
        .filter(|parameter| parameter.ident == name);
    let predicates = generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let added = predicates.filter_map(|predicate| match predicate {
        WherePredicate::Type(on) if shape::type_name(&on.bounded_ty)? == name => Some(&on.bounds),
        _ => None,
    });
    declared
        .map(|parameter| &parameter.bounds)
        .chain(added)
        .flatten()
        .any(is_iterator)
}

/// Whether it is a method of `Iterator` whose closure, if it has one, takes an item last.
pub fn takes_items(call: &ExprMethodCall) -> bool {
    ADAPTORS
        .iter()
        .chain(&CONSUMERS)
        .any(|name| call.method == name)
}

/// Whether it is a range, perhaps reversed or thinned, so that its items are integers.
pub fn counts(items: &Expr) -> bool {
    match bare(items) {
        Expr::Range(_) => true,
        Expr::MethodCall(call) => {
            ["rev", "step_by", "skip", "take"]
                .iter()
                .any(|name| call.method == name)
                && counts(&call.receiver)
        }
        _ => false,
    }
}

/// The operation that a path such as `f64::max` or `Add::add` names.
fn named_operation(function: &Expr, arity: usize) -> Option<Op> {
    let Expr::Path(path) = bare(function) else {
        return None;
    };
    let owner = path.path.segments.iter().rev().nth(1)?.ident.to_string();
    let op = match shape::last_name(function)?.as_str() {
        "add" => Op::Add,
        "mul" => Op::Mul,
        name => Op::from_method(name)?,
    };
    let is_type = shape::is_float_name(&owner) || owner.starts_with(char::is_uppercase);
    (is_type && op.arity() == arity).then_some(op)
}

impl Analysis<'_> {
    /// Whether it is plainly an iterator.
    pub(super) fn is_iterator(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Range(_) => true,
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                SOURCES.contains(&&*name)
                    || (ADAPTORS.contains(&&*name) && self.is_iterator(&call.receiver))
            }
            other => self
                .local(other)
                .is_some_and(|id| self.variables.bindings[id as usize].sort == Sort::Iterator),
        }
    }

    /// Notes which variables of the pattern for an iterator's items are integers.
    pub(super) fn note_counters(&mut self, pattern: &Pat, items: &Expr) {
        let is_enumerated =
            matches!(bare(items), Expr::MethodCall(call) if call.method == "enumerate");
        let counter = match pattern {
            Pat::Tuple(pair) if is_enumerated => pair.elems.first(),
            _ => counts(items).then_some(pattern),
        };
        if let Some(Pat::Ident(name)) = counter {
            if let Some(id) = self.variables.find(&name.ident) {
                self.variables.get(id).sort = Sort::Integer;
            }
        }
    }

    /// Handles `sum`, `product`, and `fold`, `reduce` and `map` by a named method of a float.
    pub(super) fn iteration(&mut self, expr: &Expr, call: &ExprMethodCall) -> bool {
        let name = call.method.to_string();
        // The logging borrows from this call, so the iterator must end within the expression.
        let is_consumed = CONSUMERS.contains(&&*name) || self.consumed == Some(self.site(expr));
        if is_consumed {
            self.consumed = Some(self.site(&call.receiver));
        }
        let flow = match (name.as_str(), &Vec::from_iter(&call.args)[..]) {
            ("sum", []) => Some(Flow::Reduce(Op::Add)),
            ("product", []) => Some(Flow::Reduce(Op::Mul)),
            ("fold", [_, function]) | ("reduce", [function]) => {
                named_operation(function, 2).map(Flow::Reduce)
            }
            ("map", [function]) if is_consumed => named_operation(function, 1).map(Flow::Mapped),
            _ => None,
        };
        let Some(flow) = flow.filter(|_| self.is_iterator(&call.receiver)) else {
            return false;
        };
        self.expr(&call.receiver, Use::Unread);
        if name == "fold" {
            self.expr(&call.args[0], Use::Moved);
        }
        let cell = self.cell("items".into());
        let (frame, tag) = (
            frame(),
            tag(event::ITEM | event::REPEATS | cell, self.site(expr)),
        );
        self.edits.wrap(
            &call.receiver,
            move |items| quote!(#frame.items(#tag, #items)),
        );
        self.set(expr, flow);
        self.log_result(expr, 0, TokenStream::new());
        true
    }
}
