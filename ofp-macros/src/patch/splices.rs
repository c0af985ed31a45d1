//! Joins the functions of a patch module to the expressions that they replace.

use std::collections::BTreeSet;

use ofp_core::model::{FloatType, SiteId, Splice, event};
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Constancy, Numbering, Outlook};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Block, Expr, Ident, Signature};

use super::index::Index;
use super::plan::{Plan, Planner};
use super::slots::{Slot, capture, hidden, runtime};
use super::{Patch, Wiring};
use crate::edits::{Edits, frame, tag};
use crate::surroundings::{Surroundings, has_type_parameters};
use crate::{analysis, compiler};

fn float_of(splice: &Splice) -> TokenStream {
    let name = Ident::new(splice.float.name(), Span::call_site());
    quote!(::core::primitive::#name)
}

impl Patch {
    /// Adds the patch to `edits`, around whatever they already do.
    pub fn wire(
        &self,
        signature: &Signature,
        body: &Block,
        numbering: &Numbering,
        surroundings: &Surroundings,
        wiring: Wiring,
        edits: &mut Edits,
    ) {
        let wirer = Wirer {
            patch: self,
            signature,
            index: Index::of(signature, body, numbering, &surroundings.definitions),
            wiring,
            outlook: surroundings.outlook(signature),
            generic: surroundings.is_generic() || has_type_parameters(signature),
        };
        if !self.header.splices.iter().all(|splice| wirer.fits(splice)) {
            let message = format!(
                "the header of the patch of `{}` does not fit the function; {}",
                signature.ident, self.remedy
            );
            let runtime = runtime();
            return edits.before_block(
                body,
                match wiring == Wiring::Plain || compiler::may_ship() {
                    true => quote!(::core::compile_error!(#message);),
                    false => quote!(#runtime::holds(false, #message);),
                },
            );
        }
        let definitions = &*surroundings.definitions;
        let dependence = (self.header.version == 1).then(|| {
            let function = numbering.describe(signature, body, Default::default());
            ofp_syntax::build_dependence(&self.header, &function, &wirer.outlook)
        });
        let name = &signature.ident;
        let logging = &mut Edits::default();
        let (program, _) =
            analysis::instrument(signature, body, numbering, surroundings, logging, false);
        let function = (signature, body, &program);
        let misfit = ofp_syntax::change_of_meaning(&self.header, function, definitions);
        let fault = dependence.flatten().or(misfit);
        if numbering.has_cfg || fault.is_some() {
            edits.before_block(body, self.mention());
        }
        if let Some(fault) = fault {
            if wiring != Wiring::Traced {
                let remedy = &self.remedy;
                eprintln!(
                    "warning: the patch of `{name}` is stale and is not used: {fault}; {remedy}"
                );
            }
            return;
        }
        let planner = Planner {
            splices: &self.header.splices,
            index: &wirer.index,
            definitions,
            generic: wirer.generic,
        };
        let plan = planner.plan(wiring != Wiring::Traced);
        let sites = self.header.splices.iter().map(|splice| splice.site);
        for site in sites.collect::<BTreeSet<_>>() {
            wirer.replace(site, &plan, edits);
        }
        for (slot, &scope) in &plan.slots {
            let (name, runtime) = (slot.name(), runtime());
            match slot {
                Slot::Input(input) => {
                    capture((&wirer.index, definitions), *input, wirer.generic, edits)
                }
                Slot::Field(call, field) => {
                    let (name, runtime, field) =
                        (name.clone(), runtime.clone(), wirer.written(field));
                    edits.wrap(
                        wirer.index.expr(*call),
                        move |call| quote!(({ #name = #runtime::number(&#field); #call })),
                    );
                }
            }
            let declaration = quote!(let mut #name = #runtime::Operand::Other;);
            match scope.map(|closure| wirer.index.expr(closure)) {
                Some(Expr::Closure(closure)) => edits.before_expr(&closure.body, declaration),
                _ => edits.before_block(body, declaration),
            }
        }
    }

    /// Code that never runs but calls each splice, so that none is dead code in a build that has no
    /// use for it.
    fn mention(&self) -> TokenStream {
        let module = Ident::new(&self.module, Span::call_site());
        let calls = self.header.splices.iter().map(|splice| {
            let function = Ident::new(&splice.name, Span::call_site());
            let numbers = (0..splice.inputs.len() + splice.fields.len()).map(|_| quote!(0.0));
            let closures = splice.calls.iter().map(|(_, positions)| {
                let parameters = positions.iter().map(|_| quote!(_));
                quote!(|#(#parameters),*| 0.0)
            });
            quote!(let _ = crate::ofp_patches::#module::#function(#(#numbers,)* #(#closures,)*);)
        });
        quote!(if false { #(#calls)* })
    }
}

struct Wirer<'a> {
    patch: &'a Patch,
    signature: &'a Signature,
    index: Index<'a>,
    wiring: Wiring,
    outlook: Outlook<'a>,
    /// Whether the numbers may be of some type that is not `Copy`.
    generic: bool,
}

impl Wirer<'_> {
    fn fits(&self, splice: &Splice) -> bool {
        let calls = splice.calls.iter().map(|(site, _)| site);
        let constants = splice.constants.iter().map(|(site, _)| site);
        let mut sites = [&splice.site]
            .into_iter()
            .chain(&splice.inputs)
            .chain(calls)
            .chain(&splice.through)
            .chain(constants);
        sites.all(|site| self.index.has(*site))
            && (splice
                .fields
                .iter()
                .chain(splice.callee_constants.iter().map(|(path, _)| path)))
            .all(|place| syn::parse_str::<Expr>(place).is_ok())
    }

    fn replace(&self, site: SiteId, plan: &Plan, edits: &mut Edits) {
        let lazy = plan.lazy.contains(&site);
        let (expr, runtime, frame) = (self.index.expr(site), runtime(), frame());
        let (answer, value) = (self.answer(site, plan), hidden("value", site));
        let traced = (self.wiring == Wiring::Traced).then(|| tag(event::PATCHED, site));
        let some = quote!(::core::option::Option::Some);
        match shape::updated(expr).map(ToTokens::to_token_stream) {
            Some(target) if lazy => edits.wrap(expr, move |update| {
                quote!((match #answer { #some(#value) => #target = #value, _ => #update }))
            }),
            Some(target) => edits.wrap(expr, move |update| {
                let log = traced.map(|tag| quote!(#frame.peek(#tag, &raw const #target);));
                quote!(({ #update; if let #some(#value) = #answer { #target = #value; } #log }))
            }),
            None if lazy => edits.wrap(expr, move |original| {
                quote!((match #answer { #some(#value) => #value, _ => #original }))
            }),
            None => edits.wrap(expr, move |original| {
                let patched = quote!(#runtime::replace(#original, #answer));
                traced.map_or(patched.clone(), |tag| quote!(#frame.value(#tag, #patched)))
            }),
        }
    }

    /// An expression for the answer of whichever splice at a site has the site's type.
    fn answer(&self, site: SiteId, plan: &Plan) -> TokenStream {
        let (runtime, ty) = (runtime(), hidden("type", site));
        let here = self.patch.header.splices.iter().filter(|s| s.site == site);
        let choices = [FloatType::F32, FloatType::F64].into_iter().filter_map(|float| {
            let own: Vec<_> = here.clone().filter(|splice| splice.float == float).collect();
            let ask = |splice: &&Splice| match (self.ask(splice, plan), self.patch.header.version) {
                (ask, 1) => ask,
                (ask, _) => quote!(#runtime::finite(#ask)),
            };
            // The last is asked first, and each falls back on the one before it.
            let found = hidden("found", site);
            let ask = own.iter().map(ask).reduce(|earlier, later| {
                quote!(match #later { ::core::option::Option::None => #earlier, #found => #found })
            })?;
            let float = float_of(own[0]);
            Some(quote!(if #runtime::is::<#float, _>(#ty) { #runtime::typed::<#float, _>(#ty, #ask) }))
        });
        quote!(({
            let #ty = ::core::marker::PhantomData;
            #(#choices else)* { ::core::option::Option::None }
        }))
    }

    /// An expression for one splice's answer, an `Option` of its float type.
    fn ask(&self, splice: &Splice, plan: &Plan) -> TokenStream {
        let runtime = runtime();
        let read = match splice.float {
            FloatType::F32 => quote!(f32),
            FloatType::F64 if self.patch.header.version == 1 => quote!(f64_unwidened),
            FloatType::F64 => quote!(f64),
        };
        let lazy = plan.lazy.contains(&splice.site);
        let input = |&input: &SiteId| match (
            Slot::of_input(&self.index, splice, input, lazy),
            self.index.expr(input),
        ) {
            (Some(slot), _) => slot.name().into_token_stream(),
            (None, field @ Expr::Field(_)) if shape::is_plain_place(field) => {
                quote!(#runtime::number_at(&raw const #field))
            }
            (None, expr) => quote!(#runtime::number(&(#expr))),
        };
        let field = |field: &String| match Slot::of_field(&self.index, splice, field, lazy) {
            Some(slot) => slot.name().into_token_stream(),
            None => {
                let field = self.written(field);
                quote!(#runtime::number(&#field))
            }
        };
        let inputs: Vec<TokenStream> = splice
            .inputs
            .iter()
            .map(input)
            .chain(splice.fields.iter().map(field))
            .collect();
        let names: Vec<Ident> = (0..inputs.len())
            .map(|index| hidden("input", index))
            .collect();
        let calls = splice
            .calls
            .iter()
            .map(|(call, positions)| self.repeat(*call, positions, splice));
        let (module, function) = (
            Ident::new(&self.patch.module, Span::call_site()),
            Ident::new(&splice.name, Span::call_site()),
        );
        let own = splice
            .constants
            .iter()
            .map(|&(site, value)| self.check(&self.index.expr(site).to_token_stream(), value));
        let of_callees = splice
            .callee_constants
            .iter()
            .map(|(path, value)| self.check(&self.written(path), *value));
        let (checks, conditions): (TokenStream, TokenStream) = own.chain(of_callees).unzip();
        let enabled = if self.wiring == Wiring::Plain {
            quote!(true)
        } else {
            quote!(#runtime::patches_apply())
        };
        quote!({
            #checks
            match (#enabled #conditions, #(#inputs.#read(),)*) {
                (true, #(::core::option::Option::Some(#names),)*) => crate::ofp_patches::#module::#function(#(#names,)* #(#calls,)*),
                _ => ::core::option::Option::None,
            }
        })
    }

    /// A place that the header names. It has the hygiene of the signature, so that it can mean
    /// `self` or a parameter.
    fn written(&self, place: &str) -> TokenStream {
        let receiver = self.signature.receiver();
        let span = receiver.map_or(self.signature.ident.span(), |receiver| {
            receiver.self_token.span
        });
        let tokens = place.parse::<TokenStream>().unwrap_or_default().into_iter();
        tokens
            .map(|mut token| {
                token.set_span(span);
                token
            })
            .collect()
    }

    /// An item and a condition that keep the patch from being used with another value of a constant.
    fn check(&self, constant: &TokenStream, value: f64) -> (TokenStream, TokenStream) {
        let (bits, runtime) = (value.to_bits(), runtime());
        let text = ofp_syntax::one_line(constant);
        let message = format!(
            "the patch of `{}` is stale, since `{text}` is no longer {value:?}; {}",
            self.signature.ident, self.patch.remedy
        );
        let agrees = quote!(#runtime::number(&#constant).f64().is_some_and(|value| value.to_bits() == #bits));
        let owner = text
            .trim_start_matches('<')
            .split([':', ' '])
            .next()
            .unwrap_or_default();
        let is_parameter = owner.len() == 1 && text.len() > 1
            || self.signature.generics.params.iter().any(|p| {
                ofp_syntax::one_line(p)
                    .split([':', ' '])
                    .any(|word| word == owner)
            });
        let wiring = if compiler::may_ship() {
            Wiring::Plain
        } else {
            self.wiring
        };
        let assertion =
            quote!(::core::assert!((#constant as f64).to_bits() == #bits, "{}", #message));
        match wiring {
            // Another type may rightly have another value: the patch just does not apply to it.
            _ if self.generic && (is_parameter || owner == "Self") => {
                (quote!(), quote!(&& #agrees))
            }
            // So may another build.
            _ if self.outlook.constancy(&text) != Constancy::Fixed => {
                (quote!(), quote!(&& #agrees))
            }
            Wiring::Plain if owner == "Self" => (quote!(const { #assertion };), quote!()),
            Wiring::Plain => (quote!(const _: () = #assertion;), quote!()),
            _ => (quote!(), quote!(&& #runtime::holds(#agrees, #message))),
        }
    }

    /// A closure that makes a call again with other arguments at these positions.
    fn repeat(&self, site: SiteId, positions: &[u32], splice: &Splice) -> TokenStream {
        let (mut call, runtime) = (self.index.expr(site).clone(), runtime());
        let mut operands: Vec<&mut Expr> = match &mut call {
            Expr::Call(call) => call.args.iter_mut().collect(),
            Expr::MethodCall(call) => [&mut *call.receiver]
                .into_iter()
                .chain(&mut call.args)
                .collect(),
            _ => Vec::new(),
        };
        let names: Vec<Ident> = positions
            .iter()
            .map(|position| hidden("argument", position))
            .collect();
        for (&position, name) in positions.iter().zip(&names) {
            if let Some(operand) = operands.get_mut(position as usize) {
                **operand = Expr::Verbatim(match bare(operand) {
                    Expr::Reference(syn::ExprReference { expr, .. }) => {
                        quote!((&#runtime::like(|| #expr, #name)))
                    }
                    written => quote!(#runtime::like(|| #written, #name)),
                });
            }
        }
        let is_unsafe = |site: SiteId| matches!(self.index.expr(site), Expr::Unsafe(_));
        let needs_unsafe = self.index.around(site).any(is_unsafe)
            && !self.index.around(splice.site).any(is_unsafe);
        let call = if needs_unsafe {
            quote!(unsafe { #call })
        } else {
            quote!(#call)
        };
        let float = float_of(splice);
        quote!(|#(#names: #float),*| #runtime::number(&#call).f64().map_or(#float::NAN, |value| value as _))
    }
}
