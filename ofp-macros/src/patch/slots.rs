//! Keeps the value of an expression in a hidden variable, for a patch that is asked later.

use ofp_core::model::{SiteId, Splice};
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Definitions, Effect};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, Ident};

use super::index::Index;
use crate::edits::Edits;

pub fn hidden(name: &str, number: impl std::fmt::Display) -> Ident {
    Ident::new(&format!("__ofp_{name}_{number}"), Span::mixed_site())
}

pub fn runtime() -> TokenStream {
    quote!(::ofp_runtime::__private)
}

/// What a hidden variable keeps.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// The value of a site.
    Input(SiteId),
    /// A field that a guarded callee reads, as it is when the call at this site is made.
    Field(SiteId, String),
}

impl Slot {
    /// The slot for an input, unless it can be evaluated where the patch is asked. `lazy` if that
    /// is before the replaced expression, which then has no effects.
    pub fn of_input(index: &Index<'_>, splice: &Splice, input: SiteId, lazy: bool) -> Option<Self> {
        let is_direct = index.is_steady(input) || (lazy && index.contains(splice.site, input));
        (!is_direct).then_some(Self::Input(input))
    }

    /// The same for a field.
    pub fn of_field(index: &Index<'_>, splice: &Splice, field: &str, lazy: bool) -> Option<Self> {
        let first = *splice.through.iter().min()?;
        let is_direct = index.is_read_only(field) || (lazy && index.contains(splice.site, first));
        (!is_direct).then(|| Self::Field(first, field.into()))
    }

    /// The expression that must run to fill it.
    pub fn site(&self) -> SiteId {
        let (Self::Input(site) | Self::Field(site, _)) = self;
        *site
    }

    pub fn name(&self) -> Ident {
        match self {
            Self::Input(site) => hidden("slot", site),
            Self::Field(site, field) => {
                let bytes: Vec<_> = field.bytes().map(|byte| byte.to_string()).collect();
                hidden("slot", format!("{site}_{}", bytes.join("_")))
            }
        }
    }
}

/// Leaves the value of a site in its slot. With `generic`, it may be of a type that is not `Copy`.
pub fn capture(
    (index, definitions): (&Index<'_>, &Definitions),
    input: SiteId,
    generic: bool,
    edits: &mut Edits,
) {
    // A `&mut` must not be moved, so a reference is read where it is dereferenced.
    let is_deref = |site: &SiteId| matches!(index.expr(*site), Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Deref(_)));
    let read = index
        .around(input)
        .skip(1)
        .take_while(is_deref)
        .last()
        .unwrap_or(input);
    let (expr, slot, runtime) = (index.expr(read), hidden("slot", input), runtime());
    let parent = index.parent(read).map(|parent| index.expr(parent));
    let can_repeat = definitions.effect(expr) == Effect::None;
    let update = parent.filter(|parent| {
        shape::updated(parent).is_some_and(|target| std::ptr::eq(bare(target), expr))
    });
    if let Some(target) = shape::updated(expr).map(ToTokens::to_token_stream) {
        edits.wrap(
            expr,
            move |update| quote!(({ #update; #slot = #runtime::number(&#target); })),
        );
    } else if let Some(Expr::Binary(update)) = update.filter(|it| !has_pure_operands(it)) {
        // A number is read for `+=` only after the right side, which may change it.
        let (target, value) = (expr.to_token_stream(), hidden("right", input));
        edits.wrap(&update.right, move |right| {
            quote!(({ let #value = #right; #slot = #runtime::number(&#target); #value }))
        });
    } else if let Some(update) = update {
        let target = expr.to_token_stream();
        edits.wrap(
            update,
            move |update| quote!(({ #slot = #runtime::number(&#target); #update })),
        );
    } else if let Some(call) = parent.filter(|parent| can_repeat && can_read_ahead(expr, parent)) {
        let place = expr.to_token_stream();
        edits.wrap(
            call,
            move |call| quote!(({ #slot = #runtime::number_at(&raw const #place); #call })),
        );
    } else if !generic && is_copied(expr, parent) || !is_place(expr) {
        edits.wrap(
            expr,
            move |value| quote!(#runtime::keep(&mut #slot, #value)),
        );
    } else if can_repeat && shape::is_plain_place(expr) && !is_borrowed(expr, parent) {
        let place = expr.to_token_stream();
        edits.wrap(
            expr,
            move |value| quote!(({ #slot = #runtime::number(&#place); #value })),
        );
    } else {
        edits.wrap(
            expr,
            move |place| quote!((*#runtime::keep(&mut #slot, &#place))),
        );
    }
}

fn has_pure_operands(expr: &Expr) -> bool {
    shape::operands(expr).into_iter().all(shape::is_pure)
}

fn is_place(expr: &Expr) -> bool {
    matches!(expr, Expr::Field(_) | Expr::Index(_)) || shape::is_plain_place(expr)
}

/// Whether it is a place in a call that can be read before the call. The call may only reborrow a
/// `&mut` there, so the place must stay as written.
fn can_read_ahead(expr: &Expr, parent: &Expr) -> bool {
    let is_before = |operand: &&Expr| !std::ptr::eq(bare(operand), expr);
    matches!(parent, Expr::Call(_) | Expr::MethodCall(_))
        && shape::is_plain_place(expr)
        && (shape::operands(parent).into_iter().take_while(is_before)).all(shape::is_pure)
}

/// Whether it is a place that, holding a float, can be read by value. An element that a method is
/// called on may be a `&mut`.
fn is_copied(expr: &Expr, parent: Option<&Expr>) -> bool {
    match expr {
        Expr::Index(_) => !matches!(parent, Some(Expr::MethodCall(_))),
        other => matches!(other, Expr::Path(_) | Expr::Field(_)),
    }
}

/// Whether the parent may take the expression by reference.
fn is_borrowed(expr: &Expr, parent: Option<&Expr>) -> bool {
    match parent {
        Some(Expr::Binary(binary)) => shape::arithmetic(&binary.op).is_none(),
        Some(Expr::MethodCall(call)) => std::ptr::eq(bare(&call.receiver), expr),
        Some(Expr::Reference(_) | Expr::Unary(_) | Expr::Match(_) | Expr::Let(_)) => true,
        _ => false,
    }
}
