//! The drivers of one function.

use ofp_syntax::{full_line, shape};
use syn::{FnArg, ImplItem, ReceiverKind, ReturnType, Type};

use super::callables::Callable;
use super::driver::{Form, Gives, Shape};
use super::generics::Parameters;
use super::shapes::{Context, ending, head};
use super::{Draft, adding, as_expression};
use crate::index::names_in;
use crate::index::{Bindings, Compiled, PRIMITIVES};

const OPERATORS: [(&str, &str); 5] = [
    ("Add", "+"),
    ("Sub", "-"),
    ("Mul", "*"),
    ("Div", "/"),
    ("Neg", "-"),
];

/// A function at one choice of types.
struct Instance {
    /// For the `impl`'s module, and for the signature's.
    bindings: [Bindings; 2],
    owner: String,
    implemented: Option<String>,
    /// The generic arguments of the function itself, if its arguments do not show them.
    turbofish: String,
}

impl<'a> Callable<'a> {
    fn written_in(&self) -> &'a str {
        &self
            .inherited
            .map_or(self.placed, |(placed, _)| placed)
            .module
    }

    fn instance(&self, index: &Compiled<'_>, mut outer: Bindings) -> Instance {
        let (module, mut owner, mut implemented) = (&self.placed.module, String::new(), None);
        if let Some(block) = self.block {
            owner = index.qualify(module, &block.self_ty, &outer);
            outer.insert("Self".into(), owner.clone());
            implemented = block
                .trait_
                .as_ref()
                .map(|(path, _)| index.qualify(module, path, &outer));
            outer.extend(
                implemented
                    .iter()
                    .map(|it| ("Self::".into(), format!("<{owner} as {it}>"))),
            );
            for member in &block.items {
                if let ImplItem::Type(it) = member {
                    outer.insert(
                        format!("Self::{}", it.ident),
                        index.qualify(module, &it.ty, &outer),
                    );
                }
            }
        }
        let mut inner = outer.clone();
        if let (Some((_, declared)), Some((path, _))) =
            (self.inherited, self.block.and_then(|it| it.trait_.as_ref()))
        {
            let given = ending(path).1;
            super::shapes::bind(&declared.generics, &mut inner, |name| {
                let at = declared
                    .generics
                    .type_params()
                    .position(|it| it.ident == name);
                at.and_then(|at| given.get(at))
                    .map_or(owner.clone(), |ty| index.qualify(module, ty, &outer))
            });
        }
        let (generics, inputs) = (&self.signature.generics, full_line(&self.signature.inputs));
        let names = generics.params.iter().filter_map(|it| match it {
            syn::GenericParam::Type(it) => Some(it.ident.to_string()),
            syn::GenericParam::Const(it) => Some(it.ident.to_string()),
            _ => None,
        });
        let is_shown = names
            .clone()
            .all(|name| names_in(&inputs).any(|it| it == name));
        let chosen: Vec<_> = names.map(|name| inner[&name].clone()).collect();
        let turbofish = if is_shown {
            String::new()
        } else {
            format!("::<{}>", chosen.join(", "))
        };
        Instance {
            bindings: [outer, inner],
            owner,
            implemented,
            turbofish,
        }
    }

    /// The path that means this function and no other.
    fn full_path(
        &self,
        Instance {
            owner,
            implemented,
            turbofish,
            ..
        }: &Instance,
    ) -> String {
        let name = &self.signature.ident;
        match implemented {
            _ if self.block.is_none() => format!("{}{turbofish}", self.path),
            Some(implemented) => format!("<{owner} as {implemented}>::{name}{turbofish}"),
            None => format!("{}::{name}{turbofish}", as_expression(owner)),
        }
    }

    /// How a person would write the call.
    fn form(&self, instance: &Instance) -> Form {
        let implemented = instance
            .implemented
            .as_deref()
            .and_then(|it| it.split('<').next());
        let operator = OPERATORS
            .iter()
            .find(|(name, _)| implemented.is_some_and(|it| it.ends_with(&format!("ops::{name}"))));
        let is_plain = self
            .signature
            .receiver()
            .is_some_and(|it| !matches!(it.kind, ReceiverKind::Typed(..)));
        match operator {
            Some((_, sign)) => Form::Operator(sign),
            None if is_plain && self.is_unambiguous => {
                let import = implemented.filter(|it| it.contains("::")).map(String::from);
                Form::Method(
                    format!("{}{}", self.signature.ident, instance.turbofish),
                    import,
                )
            }
            None => Form::Function(self.full_path(instance)),
        }
    }

    /// The last name of the type that it can make for another driver, or that it changes. One that
    /// skips its checks would make states that the crate forbids.
    pub fn makes(&self, index: &Compiled<'_>) -> Option<(String, bool)> {
        if self.signature.ident.to_string().contains("unchecked") {
            return None;
        }
        if self
            .signature
            .receiver()
            .is_some_and(|it| matches!(it.kind, ReceiverKind::Reference(_, _, Some(_))))
        {
            return Some((self.owner(), true));
        }
        let ReturnType::Type(_, ty) = &self.signature.output else {
            return None;
        };
        let name = head(
            &made(
                Context {
                    index,
                    module: self.written_in(),
                },
                ty,
            )?
            .0,
        )
        .0;
        Some((if name == "Self" { self.owner() } else { name }, false))
    }

    /// Its drivers, whose keys start at `first`; or why it can have none.
    pub fn draft(
        &self,
        index: &'a Compiled<'a>,
        first: usize,
        is_entry: bool,
    ) -> Result<Draft, String> {
        let signature = self.signature;
        if signature.asyncness.is_some() || !matches!(signature.safety, syn::Safety::Default) {
            return Err("it is `unsafe` or `async`".into());
        }
        let context = Context {
            index,
            module: &self.placed.module,
        };
        let outer = self.block.map(|block| (context.module, &block.generics));
        let groups = outer
            .into_iter()
            .chain([(self.written_in(), &signature.generics)]);
        let generics = Parameters::new(
            index,
            groups.collect(),
            self.block.map(|block| &*block.self_ty),
        )?;
        let open = self.instance(index, generics.bindings(&generics.open));
        let qualified = |ty: &Type| {
            let text = index.qualify(self.written_in(), ty, &open.bindings[1]);
            syn::parse_str::<Type>(&text)
                .map_err(|_| format!("OFP cannot write its type `{}`", full_line(ty)))
        };
        let result = match &signature.output {
            ReturnType::Type(_, ty) => qualified(ty)?,
            ReturnType::Default => syn::parse_quote!(()),
        };
        let (makes, made) = (self.makes(index), made(context, &result));
        let is_step = matches!(makes, Some((_, true)));
        let borrows = full_line(made.as_ref().map_or(&result, |(ty, ..)| ty)).contains('&')
            || full_line(&result).contains("'_")
            || matches!(result, Type::ImplTrait(_));
        let (mut takes, mut parameters) = (Vec::new(), Vec::new());
        let (mut before, mut arguments, mut after) = (String::new(), Vec::new(), String::new());
        for (at, input) in signature.inputs.iter().enumerate() {
            let name = match input {
                FnArg::Typed(typed) => shape::bindings(&typed.pat)
                    .first()
                    .map_or("_".into(), ToString::to_string),
                FnArg::Receiver(_) => "self".into(),
            };
            let ty = qualified(&match input {
                FnArg::Typed(typed) => (*typed.ty).clone(),
                FnArg::Receiver(own) => match &own.kind {
                    ReceiverKind::Reference(_, _, mutable) => syn::parse_quote!(&#mutable Self),
                    ReceiverKind::Typed(_, ty) => (**ty).clone(),
                    _ => syn::parse_quote!(Self),
                },
            })?;
            let (shape, code) = match &ty {
                // What is lent mutably stays here, to be read afterwards.
                Type::Reference(lent) if lent.mutability.is_some() && !borrows => {
                    let (shape, code) = context.shape(&lent.elem, &mut takes)?;
                    let is_slice = matches!(context.expanded(&lent.elem), Type::Slice(_));
                    arguments.push(format!("&mut a{at}{}", if is_slice { "[..]" } else { "" }));
                    after += &format!(
                        "o.argument({at}); {{ let v = &a{at}; {} }} ",
                        context.reading(&lent.elem, false)
                    );
                    (Shape::Lent(shape.into(), true), code)
                }
                _ => {
                    arguments.push(format!("a{at}"));
                    context.shape(&ty, &mut takes)?
                }
            };
            before += &format!("let mut a{at} = {code}; ");
            parameters.push((name, shape));
        }
        let (gives, given, giving) =
            match made.filter(|_| makes.is_some() && !borrows && after.is_empty()) {
                _ if is_step && !borrows && !self.owner().is_empty() => (
                    Gives::Receiver,
                    Some(open.owner.clone()),
                    "t.give(a0);".into(),
                ),
                Some((ty, code, unwrapping)) => (
                    Gives::Result(unwrapping),
                    Some(full_line(&ty)),
                    format!("t.give(r{code});"),
                ),
                None => (Gives::Nothing, None, String::new()),
            };
        let call = format!("{}({})", self.full_path(&open), arguments.join(", "));
        let reading = if is_entry {
            context.reading_result(&result) + &after
        } else {
            String::new()
        };
        let body = adding(
            &takes,
            given.as_deref(),
            [&before, &call, &reading, &giving],
        );
        let bindings = &open.bindings.each_ref()[usize::from(self.block.is_none())..];
        let choices = generics.choices();
        let is_generic = signature.generics.type_params().next().is_some()
            || full_line(&signature.inputs).contains("impl ");
        let (name, owner) = (
            &signature.ident,
            self.inherited.map_or(self.owner(), |_| "*".into()),
        );
        let mut draft = Draft::new(
            self.placed,
            generics.for_each_choice(bindings, first, &body),
        );
        for choice in &choices {
            let form = self.form(&self.instance(index, generics.bindings(choice)));
            draft.drivers.push(super::Driver {
                place: Some(self.place()),
                is_entry,
                needs_suffixes: is_generic || matches!(form, Form::Operator(_)),
                scope: if self.is_local {
                    self.placed.module.clone()
                } else {
                    "crate".into()
                },
                runs: vec![
                    if self.block.is_some() {
                        format!("{owner}::{name}")
                    } else {
                        name.to_string()
                    },
                    self.owner(),
                    // Any rule of the macro counts, in case another than this one is meant.
                    if self.is_expanded {
                        format!("*::{name}")
                    } else {
                        String::new()
                    },
                ],
                ..draft.driver(form, parameters.clone(), gives)
            });
        }
        draft.takes = takes.into_iter().chain(choices.concat()).collect();
        draft.shows = if is_entry {
            format!(
                "{} {}",
                full_line(&result),
                if after.is_empty() {
                    String::new()
                } else {
                    draft.takes.join(" ")
                }
            )
        } else {
            String::new()
        };
        Ok(draft)
    }
}

/// The value that a result of this type holds for another driver, what takes it out in a driver,
/// and what does in a test.
fn made(context: Context<'_>, result: &Type) -> Option<(Type, &'static str, &'static str)> {
    let result = context.expanded(result);
    let (name, arguments) = head(&result);
    let made = match (name.as_str(), &arguments[..]) {
        ("Option", [inner]) => ((*inner).clone(), "?", ".unwrap()"),
        ("Result", [inner, ..]) => ((*inner).clone(), ".ok()?", context.unwrapping(&arguments)),
        _ => (result.clone(), "", ""),
    };
    let name = head(&made.0).0;
    let is_opened = PRIMITIVES.contains(&name.as_str())
        || ["", "Vec", "Option", "Box", "String"].contains(&name.as_str());
    (!is_opened && !full_line(&made.0).contains("impl ")).then_some(made)
}
