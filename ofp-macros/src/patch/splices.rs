//! Joins the functions of a patch module to the expressions that they replace.
//!
//! Where the replaced expression has no effects, the patch is asked first, with its inputs
//! evaluated for it. Elsewhere the original runs first and leaves its inputs in hidden slots.

use std::collections::{BTreeMap, BTreeSet};

use ofp_core::model::{FloatType, SiteId, Splice, event};
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Constancy, Numbering, Outlook};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Block, Expr, Ident, Signature};

use super::index::Index;
use super::slots::{capture, hidden, runtime};
use super::{Patch, Wiring};
use crate::compiler;
use crate::edits::{Edits, frame, tag};
use crate::surroundings::{Surroundings, has_type_parameters};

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
            index: Index::of(signature, body, numbering),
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
        let dependence = (self.header.version == 1).then(|| {
            let function = numbering.describe(signature, body, Default::default());
            ofp_syntax::build_dependence(&self.header, &function, &wirer.outlook)
        });
        if numbering.has_cfg || matches!(dependence, Some(Some(_))) {
            edits.before_block(body, self.mention());
        }
        if let Some(Some(why)) = dependence {
            if wiring != Wiring::Traced {
                let (name, remedy) = (&signature.ident, &self.remedy);
                eprintln!(
                    "warning: the patch of `{name}` is stale and is not used: {why}; {remedy}"
                );
            }
            return;
        }
        let (lazy, slots) = wirer.plan();
        let sites = self.header.splices.iter().map(|splice| splice.site);
        for site in sites.collect::<BTreeSet<_>>() {
            wirer.replace(site, lazy.contains(&site), edits);
        }
        for (&input, &scope) in &slots {
            capture(&wirer.index, input, wirer.generic, edits);
            let (slot, runtime) = (hidden("slot", input), runtime());
            let declaration = quote!(let mut #slot = #runtime::Number::Other;);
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
            .chain(constants);
        sites.all(|site| self.index.has(*site))
            && (splice
                .fields
                .iter()
                .chain(splice.callee_constants.iter().map(|(path, _)| path)))
            .all(|place| syn::parse_str::<Expr>(place).is_ok())
    }

    /// Whether nothing is lost if `site` does not run when the patch applies.
    fn can_skip(&self, site: SiteId, splice: &Splice) -> bool {
        let expr = self.index.expr(site);
        let taken_over =
            splice.through.contains(&site) || splice.calls.iter().any(|(call, _)| *call == site);
        let is_operator = shape::operation(expr).is_some()
            && (site == splice.site || shape::updated(expr).is_none());
        let is_unsafe_call = matches!(expr, Expr::Unsafe(inner) if inner.block.stmts.len() == 1);
        shape::is_pure(expr)
            || ((taken_over || is_operator || is_unsafe_call)
                && self
                    .index
                    .operands(site)
                    .iter()
                    .all(|&operand| self.can_skip(operand, splice)))
    }

    /// Whether an input can be evaluated where the patch is asked.
    fn is_direct(&self, input: SiteId, splice: &Splice, lazy: bool) -> bool {
        self.index.is_steady(input) || (lazy && self.index.contains(splice.site, input))
    }

    /// The splices that are asked first, and for each input that needs a slot, the closure that
    /// declares it.
    fn plan(&self) -> (BTreeSet<SiteId>, BTreeMap<SiteId, Option<SiteId>>) {
        let splices = &self.patch.header.splices;
        let can_ask_first = |splice: &&Splice| {
            let can_repeat = |&input: &SiteId| {
                let expr = self.index.expr(input);
                let in_unsafe = self
                    .index
                    .around(input)
                    .take_while(|site| *site != splice.site)
                    .any(|site| matches!(self.index.expr(site), Expr::Unsafe(_)));
                shape::is_pure(expr)
                    && (shape::variable(expr).is_some() || !in_unsafe)
                    && (shape::is_plain_place(expr) || !self.generic)
                    && !splices
                        .iter()
                        .any(|other| self.index.contains(input, other.site))
            };
            let mut inside = splice
                .inputs
                .iter()
                .filter(|&&input| self.index.contains(splice.site, input));
            self.wiring != Wiring::Traced
                && self.can_skip(splice.site, splice)
                && inside.all(can_repeat)
        };
        let mut lazy: BTreeSet<SiteId> = splices.iter().map(|splice| splice.site).collect();
        for splice in splices.iter().filter(|splice| !can_ask_first(splice)) {
            lazy.remove(&splice.site);
        }
        loop {
            let mut slots: BTreeMap<SiteId, Option<SiteId>> = BTreeMap::new();
            for splice in splices {
                for &input in splice
                    .inputs
                    .iter()
                    .filter(|&&input| !self.is_direct(input, splice, lazy.contains(&splice.site)))
                {
                    let holds_both = |site: &SiteId| {
                        matches!(self.index.expr(*site), Expr::Closure(_))
                            && self.index.contains(*site, splice.site)
                    };
                    let scope = self.index.around(input).find(holds_both);
                    // Outer closures have lower numbers, and the function itself is `None`.
                    slots
                        .entry(input)
                        .and_modify(|known| *known = scope.min(*known))
                        .or_insert(scope);
                }
            }
            // An expression that fills a slot has to run.
            let before = lazy.len();
            lazy.retain(|&site| {
                !slots
                    .keys()
                    .any(|&input| input != site && self.index.contains(site, input))
            });
            if lazy.len() == before {
                return (lazy, slots);
            }
        }
    }

    fn replace(&self, site: SiteId, lazy: bool, edits: &mut Edits) {
        let (expr, runtime, frame) = (self.index.expr(site), runtime(), frame());
        let (answer, value) = (self.answer(site, lazy), hidden("value", site));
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
    fn answer(&self, site: SiteId, lazy: bool) -> TokenStream {
        let (runtime, ty) = (runtime(), hidden("type", site));
        let here = self.patch.header.splices.iter().filter(|s| s.site == site);
        let choices = [FloatType::F32, FloatType::F64].into_iter().filter_map(|float| {
            let own: Vec<_> = here.clone().filter(|splice| splice.float == float).collect();
            let ask = |splice: &&Splice| match (self.ask(splice, lazy), self.patch.header.version) {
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
    fn ask(&self, splice: &Splice, lazy: bool) -> TokenStream {
        let runtime = runtime();
        let read = match splice.float {
            FloatType::F32 => quote!(f32),
            FloatType::F64 if self.patch.header.version == 1 => quote!(f64_unwidened),
            FloatType::F64 => quote!(f64),
        };
        let input =
            |&input: &SiteId| match (self.is_direct(input, splice, lazy), self.index.expr(input)) {
                (true, field @ Expr::Field(_)) if shape::is_plain_place(field) => {
                    quote!(#runtime::number_at(&raw const #field))
                }
                (true, expr) => quote!(#runtime::number(&(#expr))),
                (false, _) => hidden("slot", input).into_token_stream(),
            };
        let field = |field: &String| {
            let field = self.written(field);
            quote!(#runtime::number(&#field))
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
