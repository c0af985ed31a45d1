//! What the tokens of a macro's call say of its value, since it is not expanded.

use ofp_core::model::Op;
use ofp_syntax::shape;
use proc_macro2::{TokenStream, TokenTree};

/// Whether a macro's arguments hold an arithmetic operator or a method that rounds.
pub fn computes(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => computes(group.stream()),
        TokenTree::Punct(symbol) => "+-*/".contains(symbol.as_char()),
        TokenTree::Ident(word) => Op::from_method(&word.to_string()).is_some_and(Op::rounds),
        TokenTree::Literal(_) => false,
    })
}

/// Whether a macro may convert a variable, as `lit!(n)` does.
pub fn is_of_one_name(call: &syn::Macro) -> bool {
    !shape::only_looks(call)
        && syn::parse2::<syn::Ident>(call.tokens.clone()).is_ok()
        && matches!(call.delimiter, syn::MacroDelimiter::Paren(_))
}

/// Whether a macro may stand for a constant of a generic type, as `one!()` and `lit!(-0.5)` do.
pub fn is_a_number(call: &syn::Macro) -> bool {
    let is_numeric = |token: TokenTree| match token {
        TokenTree::Literal(it) => it.to_string().starts_with(|c: char| c.is_ascii_digit()),
        TokenTree::Punct(symbol) => "+-*/".contains(symbol.as_char()),
        _ => false,
    };
    matches!(call.delimiter, syn::MacroDelimiter::Paren(_))
        && !shape::only_looks(call)
        && call.tokens.clone().into_iter().all(is_numeric)
}
