//! The static that describes a function to the recorder, and its entry in the registry.

use ofp_core::model::flow::{Description, Program};
use ofp_core::model::{Function, Wire};
use ofp_syntax::{Enclosure, shape};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::{FnArg, ImplItemFn, Type};

use crate::compiler;
use crate::surroundings::Surroundings;

/// The items to put in the body. `warning` is printed when the tests end.
pub fn register(
    item: &ImplItemFn,
    surroundings: &Surroundings,
    mut function: Function,
    program: Program,
    warning: Option<&str>,
    is_first: bool,
) -> TokenStream {
    function.package_dir = surroundings.package_dir.to_string_lossy().into();
    function.file = surroundings.file.to_string_lossy().into();
    let package = std::env::var("CARGO_PKG_NAME").unwrap_or_default();
    let probe = probe(item, &function, surroundings, &package);
    // Any other function registers when it is called. One in each crate makes sure of a record.
    let is_announced = is_first
        || compiler::is_scanned()
        || probe.is_some()
        || warning.is_some()
        || surroundings.enclosure.is_none();
    let probe = match probe {
        Some(probe) => quote!(::core::option::Option::Some(#probe)),
        None => quote!(::core::option::Option::None),
    };
    let body = item.block.to_token_stream().to_string();
    let context = surroundings
        .definitions
        .context(&function.path, &surroundings.file, &body);
    let watched = surroundings.watch(&context.files);
    let identity = identity(&function);
    let (generated, warning) = (
        surroundings.enclosure.is_none(),
        warning.unwrap_or_default(),
    );
    let description = Description {
        function,
        package,
        program,
        context,
        generated,
        dispatch: surroundings.dispatch(item, &body),
    };
    let description = Literal::byte_string(&description.encode());
    let runtime = quote!(::ofp_runtime::__private);
    let announcement = is_announced
        .then(|| quote!(#runtime::before_main! { #runtime::register(&__OFP_FUNCTION) }));
    quote! {
        #watched
        static __OFP_FUNCTION: #runtime::Guarded = #runtime::Guarded {
            identity: #identity,
            description: #description,
            path: || ::core::any::type_name_of_val(&|| ()),
            generated: #generated,
            warning: #warning,
            probe: #probe,
            samples: #runtime::Shared::new(),
        };
        #announcement
    }
}

/// Tells apart the callees in a path. Unlike an address, it is the same in every run.
fn identity(function: &Function) -> u32 {
    let start = (function.fingerprint >> 32) as u32;
    function
        .path
        .bytes()
        .fold(start, |hash, byte| hash.wrapping_mul(31) ^ u32::from(byte))
}

/// A way to call the function, if its domain covers every parameter and it can be named.
fn probe(
    item: &ImplItemFn,
    function: &Function,
    surroundings: &Surroundings,
    package: &str,
) -> Option<TokenStream> {
    let signature = &item.sig;
    let is_plain = signature.asyncness.is_none()
        && !item
            .attrs
            .iter()
            .any(|attribute| attribute.path().is_ident("target_feature"))
        && matches!(signature.safety, syn::Safety::Default)
        && signature.generics.type_params().next().is_none()
        && signature.generics.const_params().next().is_none();
    if !is_plain || function.options.domain.is_empty() || function.untraceable.is_some() {
        return None;
    }
    let name = &signature.ident;
    let callee = match surroundings.enclosure.as_ref()? {
        Enclosure::Module => quote!(#name),
        Enclosure::Impl {
            owner,
            is_of_trait: false,
            is_generic: false,
        } => {
            let mut owner: syn::Ident = syn::parse_str(owner).ok()?;
            owner.set_span(name.span());
            quote!(#owner::#name)
        }
        _ => return None,
    };
    let (mut ranges, mut arguments) = (Vec::new(), Vec::new());
    for (index, (input, parameter)) in signature
        .inputs
        .iter()
        .zip(&function.parameters)
        .enumerate()
    {
        let FnArg::Typed(typed) = input else {
            return None;
        };
        let (ty, borrow) = match &*typed.ty {
            Type::Reference(reference) if reference.mutability.is_none() => {
                (&*reference.elem, quote!(&))
            }
            ty => (ty, quote!()),
        };
        let range = function
            .options
            .domain
            .iter()
            .find(|range| range.name == *parameter);
        let range = range.map(|range| (range.low, range.high));
        let ((low, high), values, value) = match shape::type_name(ty)?.as_str() {
            _ if !typed.attrs.is_empty() => return None,
            "f64" => (range?, quote!(F64), quote!(values[#index])),
            "f32" => (range?, quote!(F32), quote!((values[#index] as f32))),
            "bool" => ((0.0, 1.0), quote!(Integers), quote!((values[#index] > 0.5))),
            _ if shape::is_integer(ty) => {
                (range?, quote!(Integers), quote!((values[#index] as #ty)))
            }
            _ => return None,
        };
        let (low, high) = (low.to_bits(), high.to_bits());
        ranges.push(quote!((#low, #high, ::ofp_runtime::__private::Values::#values)));
        arguments.push(quote!(#borrow #value));
    }
    Some(quote! {
        ::ofp_runtime::__private::Probe {
            package: #package,
            ranges: &[#(#ranges),*],
            #[allow(warnings)]
            call: |values| { let _ = #callee(#(#arguments),*); },
        }
    })
}
