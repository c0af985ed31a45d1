//! Puts the expansion of one guarded function together.

use ofp_core::model::flow::Program;
use ofp_core::model::{FloatType, Options};
use ofp_syntax::{Numbering, shape};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Block, Error, FnArg, ImplItemFn, Signature, Stmt};

use crate::edits::Edits;
use crate::patch::{Patch, Wiring};
use crate::surroundings::Surroundings;
use crate::{analysis, registration};

/// The most expressions in a function that counts as small.
const SMALL: usize = 60;

/// The standard macros, none of which declares a `static`.
const STATELESS: [&str; 20] = [
    "assert",
    "cfg",
    "concat",
    "dbg",
    "debug_assert",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "matches",
    "panic",
    "print",
    "println",
    "stringify",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// The `record` feature is off.
    Plain,
    /// The feature is on, but the environment of the build says `OFP_RECORD=0`.
    SwitchedOff,
    Recording,
}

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
    let surroundings = Surroundings::of(&function.sig);
    let mended = patch.as_ref().and_then(|patch| patch.mended.as_ref());
    let guarded = Guarded {
        function: &function,
        surroundings: &surroundings,
        patch: patch.as_ref().filter(|_| mended.is_none()),
    };
    let mut body = if mode == Mode::Recording {
        guarded.recording(options, stale.map(|stale| stale.message))
    } else {
        errors.extend(
            stale.map(|stale| Error::new(span_of_key(arguments, stale.key), stale.message)),
        );
        guarded.untraced(Wiring::Plain)
    };
    match mended {
        Some(mended) if mode == Mode::Recording => body = mended.recording(&function.sig, body),
        Some(mended) => body = mended.plain(),
        None => {}
    }
    let mut prologue: TokenStream = errors.into_iter().map(Error::into_compile_error).collect();
    if mode != Mode::Plain {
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

struct Guarded<'a> {
    function: &'a ImplItemFn,
    surroundings: &'a Surroundings,
    patch: Option<&'a Patch>,
}

impl Guarded<'_> {
    /// A copy of the body to edit, boxed so that nothing in it moves.
    fn opened(&self) -> Box<Block> {
        let mut body = Box::new(self.function.block.clone());
        shape::open_macros(&mut body);
        body
    }

    fn wire(&self, body: &Block, numbering: &Numbering, wiring: Wiring, edits: &mut Edits) {
        if let Some(patch) = self.patch {
            patch.wire(
                &self.function.sig,
                body,
                numbering,
                self.surroundings,
                wiring,
                edits,
            );
        }
    }

    /// The user's body with its patch, if any.
    fn untraced(&self, wiring: Wiring) -> Block {
        let (mut body, mut edits) = (self.opened(), Edits::default());
        if self.patch.is_some() {
            self.wire(&body, &Numbering::of(&body), wiring, &mut edits);
        }
        edits.apply(&mut body);
        *body
    }

    fn recording(&self, options: Options, warning: Option<String>) -> Block {
        let signature = &self.function.sig;
        let (mut body, mut edits) = (self.opened(), Edits::default());
        let numbering = Numbering::of(&body);
        let described = numbering.describe(signature, &self.function.block, options);
        let register = |described, program| {
            registration::register(
                self.function,
                self.surroundings,
                described,
                program,
                warning.as_deref(),
            )
        };
        if described.untraceable.is_some() {
            let mut body = self.untraced(Wiring::Untraced);
            let registration = register(described, Program::default());
            body.stmts
                .insert(0, Stmt::Item(syn::Item::Verbatim(registration)));
            return body;
        }
        let (program, binds) =
            analysis::instrument(signature, &body, &numbering, self.surroundings, &mut edits);
        self.wire(&body, &numbering, Wiring::Traced, &mut edits);
        edits.apply(&mut body);
        let (registration, frame, wanted) = (
            register(described, program),
            analysis::frame(),
            wanted(signature),
        );
        let lints =
            quote!(#[allow(warnings, unreachable_code, unused_braces, unused_parens, clippy::all)]);
        let runtime = quote!(::ofp_runtime::__private);
        let statements = &body.stmts;
        let mut traced = TokenStream::new();
        let code = if can_copy(signature, &self.function.block) {
            let start = quote!(let #frame = #runtime::enter(&__OFP_FUNCTION, true); #binds);
            body.brace_token.surround(&mut traced, |tokens| {
                tokens.extend(quote!(#start #(#statements)*))
            });
            let untraced = self.untraced(Wiring::Untraced);
            quote!(if #wanted { #lints #traced } else #untraced)
        } else {
            let start = quote!(let #frame = #runtime::enter(&__OFP_FUNCTION, #wanted); #binds);
            body.brace_token.surround(&mut traced, |tokens| {
                tokens.extend(quote!(#start #(#statements)*))
            });
            quote!(#lints #traced)
        };
        body.stmts = vec![Stmt::Item(syn::Item::Verbatim(quote!(#registration #code)))];
        *body
    }
}

/// Asks the recorder whether to trace this call, showing it the float arguments.
fn wanted(signature: &Signature) -> TokenStream {
    let floats = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(typed) if typed.attrs.is_empty() && shape::float_type(&typed.ty).is_some() => {
            match &*typed.pat {
                syn::Pat::Ident(name)
                    if name.by_ref.is_none() && !name.ident.to_string().starts_with('_') =>
                {
                    let name = &name.ident;
                    Some(match shape::float_type(&typed.ty)? {
                        FloatType::F32 => quote!(#name as f64),
                        FloatType::F64 => quote!(#name),
                    })
                }
                _ => None,
            }
        }
        _ => None,
    });
    let floats: Vec<TokenStream> = floats.collect();
    quote!(::ofp_runtime::__private::wanted(&__OFP_FUNCTION, &[#(#floats),*]))
}

/// Whether the function can hold two copies of its body, one traced and one not. It cannot if the
/// copies would have different types, or their own statics.
fn can_copy(signature: &Signature, body: &Block) -> bool {
    struct Check(bool);
    impl Visit<'_> for Check {
        fn visit_type_impl_trait(&mut self, _: &syn::TypeImplTrait) {
            self.0 = false;
        }
        fn visit_item(&mut self, item: &syn::Item) {
            self.0 &= matches!(item, syn::Item::Use(_) | syn::Item::Const(_));
        }
        fn visit_macro(&mut self, call: &syn::Macro) {
            let name = shape::macro_name(call);
            self.0 &= STATELESS.contains(&&*name) || name.ends_with("_eq") || name.ends_with("_ne");
        }
    }
    let mut check = Check(true);
    check.visit_return_type(&signature.output);
    check.visit_block(body);
    check.0
}
