//! The body of a guarded function in a test build.

use ofp_core::model::flow::Program;
use ofp_core::model::{FloatType, Options};
use ofp_syntax::{Numbering, Syntax, shape, walk};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Block, FnArg, Signature, Stmt};

use crate::edits::{Edits, frame};
use crate::guarded::Guarded;
use crate::patch::Wiring;
use crate::{analysis, compiler, registration};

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

impl Guarded<'_> {
    /// `warning` says why its patch is not used. `is_first` is true of one function in a crate.
    pub fn recording(&self, options: Options, warning: Option<String>, is_first: bool) -> Block {
        let signature = &self.function.sig;
        let (mut body, mut edits) = (self.opened(), Edits::default());
        let numbering = Numbering::of(&body);
        let mut described = numbering.describe(signature, &self.function.block, options);
        numbering.forbid_repeating_effects(&body, &self.surroundings.definitions, &mut described);
        let register = |described, program| {
            registration::register(
                self.function,
                self.surroundings,
                described,
                program,
                warning.as_deref(),
                is_first,
            )
        };
        if described.untraceable.is_some() {
            let mut body = self.untraced(Wiring::Untraced);
            let registration = register(described, Program::default());
            body.stmts
                .insert(0, Stmt::Item(syn::Item::Verbatim(registration)));
            return body;
        }
        let (program, binds) = analysis::instrument(
            signature,
            &body,
            &numbering,
            self.surroundings,
            &mut edits,
            described.options.vectors,
        );
        self.wire(&body, &numbering, Wiring::Traced, &mut edits);
        edits.apply(&mut body);
        let (registration, frame, wanted) =
            (register(described, program), frame(), wanted(signature));
        // A named lint could not be allowed in a crate that forbids it.
        let lints = quote!(#[allow(warnings)]);
        let runtime = quote!(::ofp_runtime::__private);
        let statements = &body.stmts;
        let mut traced = TokenStream::new();
        let code = if can_copy(signature, &self.function.block) && !compiler::measures_coverage() {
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
/// copies would have different types, or their own statics. Nor should it where lines are counted,
/// since the count of the copy that did not run would stand for both.
fn can_copy(signature: &Signature, body: &Block) -> bool {
    let mut can_copy = true;
    let mut check = |syntax: Syntax<'_>| {
        can_copy &= match syntax {
            Syntax::Type(ty) => !matches!(ty, syn::Type::ImplTrait(_)),
            Syntax::Item(item) => matches!(item, syn::Item::Use(_) | syn::Item::Const(_)),
            Syntax::Macro(call) => {
                let name = shape::macro_name(call);
                STATELESS.contains(&&*name) || name.ends_with("_eq") || name.ends_with("_ne")
            }
            _ => true,
        };
        can_copy && !matches!(syntax, Syntax::Item(_))
    };
    if let syn::ReturnType::Type(_, ty) = &signature.output {
        walk(Syntax::Type(ty), &mut check);
    }
    walk(Syntax::Block(body), &mut check);
    can_copy
}
