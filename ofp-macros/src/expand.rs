//! Puts the expansion of one guarded function together.

use std::sync::atomic::{AtomicBool, Ordering};

use ofp_syntax::Numbering;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, ImplItemFn, Stmt};

use crate::compiler;
use crate::guarded::Guarded;
use crate::patch::{Patch, Stale, Wiring};
use crate::surroundings::Surroundings;

/// The most expressions in a function that counts as small.
const SMALL: usize = 60;

const FIRST_RESOLVER: &str = "but first run `cargo ofp init`, or put `resolver = \"2\"` in the \
    workspace's Cargo.toml, without which a test build cannot be told from one that ships";

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The `record` feature is off.
    Plain,
    /// The feature is on, but the environment of the build says `OFP_RECORD=0`.
    SwitchedOff,
    Recording,
}

/// Whether no function of the crate has been expanded yet. The compiler loads this library afresh
/// for each crate.
static IS_FIRST: AtomicBool = AtomicBool::new(true);

pub fn guard(arguments: TokenStream, item: TokenStream, mode: Mode) -> TokenStream {
    let mut function: ImplItemFn = match syn::parse2(item.clone()) {
        Ok(function) => function,
        // The compiler explains a syntax error better, and newer syntax must still compile.
        Err(_) if has_fn_body(&item) => return item,
        Err(_) => {
            let message =
                "`#[ofp_guard]` goes on a function with a body; put it on each function to check";
            let error = Error::new(Span::call_site(), message).into_compile_error();
            return quote!(#error #item);
        }
    };
    let (options, mut errors) = ofp_syntax::options(arguments.clone(), &function.sig);
    if mode == Mode::Plain
        && errors.is_empty()
        && options.patch.is_none()
        && options.relied_on.is_none()
    {
        return item;
    }
    let (patch, stale) = match Patch::load(&options, &function.sig, &function.block) {
        Ok(patch) => (patch, None),
        Err(stale) => (None, Some(stale)),
    };
    let surroundings = Surroundings::of(&function);
    let mended = patch.as_ref().and_then(|patch| patch.mended.as_ref());
    let guarded = Guarded {
        function: &function,
        surroundings: &surroundings,
        patch: patch.as_ref().filter(|_| mended.is_none()),
    };
    let warning = stale.as_ref().map(|stale| stale.message.clone());
    if let Some(Stale { key, message }) = stale {
        let span = span_of_key(arguments, key);
        if mode != Mode::Recording {
            errors.push(Error::new(span, message));
        } else if compiler::may_ship() {
            errors.push(Error::new(span, format!("{message}; {FIRST_RESOLVER}")));
        } else if !compiler::is_test() {
            // A lint could be denied, and then no test could record the code for its next patch.
            eprintln!("warning: {message} (until then, the original code runs)");
        }
    }
    let is_first = IS_FIRST.swap(false, Ordering::Relaxed);
    let mut body = match mode {
        #[cfg(feature = "record")]
        Mode::Recording => guarded.recording(options, warning, is_first),
        _ => guarded.untraced(Wiring::Plain),
    };
    match mended {
        Some(mended) if mode == Mode::Recording => body = mended.recording(&function.sig, body),
        Some(mended) => body = mended.plain(),
        None => {}
    }
    let mut prologue: TokenStream = errors.into_iter().map(Error::into_compile_error).collect();
    if mode != Mode::Plain && is_first {
        // Makes cargo build the crate again when the switch changes.
        prologue.extend(quote!(
            const _: ::core::option::Option<&str> = ::core::option_env!("OFP_RECORD");
        ));
    }
    body.stmts
        .insert(0, Stmt::Item(syn::Item::Verbatim(prologue)));
    if mode != Mode::Recording && patch.is_some() && is_worth_inlining(&function) {
        function.attrs.push(syn::parse_quote!(#[inline]));
    }
    function.block = body;
    function.into_token_stream()
}

/// Whether the compiler would have inlined the function without its patch, and nothing on it says
/// otherwise. Inlined, it drops the patches of results that the caller does not use.
fn is_worth_inlining(function: &ImplItemFn) -> bool {
    let is_neutral = |attribute: &syn::Attribute| {
        let names = ["doc", "allow", "expect", "must_use", "cfg", "deprecated"];
        names.iter().any(|name| attribute.path().is_ident(name))
    };
    function.attrs.iter().all(is_neutral) && Numbering::of(&function.block).sites.len() <= SMALL
}

fn has_fn_body(item: &TokenStream) -> bool {
    let tokens: Vec<TokenTree> = item.clone().into_iter().collect();
    tokens
        .iter()
        .any(|token| matches!(token, TokenTree::Ident(word) if word == "fn"))
        && matches!(tokens.last(), Some(TokenTree::Group(_)))
}

fn span_of_key(arguments: TokenStream, key: &str) -> Span {
    let mut tokens = arguments.into_iter();
    let found = tokens.find(|token| matches!(token, TokenTree::Ident(word) if word == key));
    found.map_or_else(Span::call_site, |token| token.span())
}
