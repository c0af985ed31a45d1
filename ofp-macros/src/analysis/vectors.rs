//! Logs the floats in the values of other crates, for `#[ofp_guard(vectors)]`.
//!
//! Whether a type has `Debug` is settled where its value stands. If the type is not yet inferred
//! there, it is taken to have it, which may not compile. So this is asked for, and is left off
//! where the type is apt to come from later code.

use ofp_core::model::event;
use ofp_core::model::flow::{Flow, Origin};
use ofp_syntax::shape::{self, bare};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Expr;

use super::variables::Sort;
use super::{Analysis, frame, tag};

/// The calls whose type comes from what is done with their result.
const INFERRED: [&str; 9] = [
    "collect",
    "default",
    "into",
    "try_into",
    "parse",
    "with_capacity",
    "channel",
    "gen",
    "random",
];

/// What gives the view of the value behind a reference.
fn view(reference: TokenStream) -> TokenStream {
    quote!(::ofp_runtime::__private::Shown(#reference).view(::core::module_path!()))
}

impl Analysis<'_> {
    /// Shows the value of an expression that has just been given its logging.
    pub(super) fn show_result(&mut self, expr: &Expr) {
        let site = self.site(expr) as usize;
        let name = self.numbering.sites[site].callee.rsplit("::").next();
        let is_inferred = INFERRED.contains(&name.unwrap_or_default())
            || name == Some("new") && shape::operands(expr).is_empty();
        let may_be_a_vector = !matches!(
            self.program.flows[site],
            Flow::Assign
                | Flow::Relation(_)
                | Flow::Contains(_)
                | Flow::Update(_)
                | Flow::SinCos
                | Flow::Offset(..)
        );
        if self.shows_vectors && may_be_a_vector && !is_inferred && !self.is_integer(expr) {
            let (frame, view) = (frame(), view(quote!(it)));
            self.edits
                .wrap(expr, move |expr| quote!(#frame.shown(#expr, |it| #view)));
        }
    }

    /// A statement that shows a place. It `is_logged` if the event before is that of its value.
    pub(super) fn show_place(&mut self, place: &Expr, is_logged: bool) -> TokenStream {
        let is_left_out = self.local(place).is_some_and(|id| {
            let binding = &self.variables.bindings[id as usize];
            let is_parameter = matches!(
                self.variables.flows[id as usize].origin,
                Origin::Parameter(_)
            );
            matches!(binding.sort, Sort::Integer | Sort::Iterator)
                || binding.mutable && !is_parameter && !is_logged
        });
        if !self.shows_vectors || is_left_out {
            return TokenStream::new();
        }
        let (frame, tag, place) = (frame(), tag(event::VALUE, self.site(place)), bare(place));
        let (view, option) = (view(quote!(&#place)), quote!(::core::option::Option));
        match is_logged {
            true => quote!(#frame.show(#option::None, #view);),
            false => quote!(#frame.show(#option::Some(#tag), #view);),
        }
    }

    /// What logs a place where it stands, and leaves it a place.
    pub(super) fn look(&self, tag: u32) -> impl FnOnce(TokenStream) -> TokenStream + use<> {
        let (frame, view) = (frame(), self.shows_vectors.then(|| view(quote!(it))));
        move |place| match &view {
            Some(view) => quote!((*#frame.look_into(#tag, &#place, |it| #view))),
            None => quote!((*#frame.look(#tag, &#place))),
        }
    }
}
