//! Drivers that write a value of a struct or an enum out, and code that reads a struct's fields.

use ofp_syntax::full_line;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Fields, Generics, Item, Type, Visibility};

use super::driver::{Driver, Form, Gives};
use super::generics::Parameters;
use super::shapes::Context;
use super::{Draft, adding, as_expression};
use crate::index::Placed;
use crate::index::{Bindings, Compiled};

/// A struct or an enum of the crate.
pub struct Definition<'a> {
    index: &'a Compiled<'a>,
    number: usize,
    placed: &'a Placed,
    /// Its name.
    pub name: String,
    generics: &'a Generics,
}

/// One way to write a value out: what follows the type's path, and the fields.
pub type Way<'a> = (String, &'a Fields);

/// Whether the name of a struct is followed by its fields anywhere in the tokens.
fn writes_out(stream: TokenStream, name: &str) -> bool {
    let tokens: Vec<_> = stream.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| {
        let TokenTree::Group(group) = token else {
            return false;
        };
        let is_value = match &tokens[..at] {
            [.., TokenTree::Punct(arrow), _] if arrow.as_char() == '>' => false,
            [.., TokenTree::Ident(word)] => word == name,
            _ => false,
        };
        is_value || writes_out(group.stream(), name)
    })
}

impl<'a> Definition<'a> {
    /// The item with this number, if it is one.
    pub fn of(index: &'a Compiled<'a>, number: usize) -> Option<Self> {
        let placed = index.items[number];
        let (name, generics) = match &placed.item {
            _ if placed.is_test => return None,
            Item::Struct(it) => (&it.ident, &it.generics),
            Item::Enum(it) => (&it.ident, &it.generics),
            _ => return None,
        };
        Some(Self {
            index,
            number,
            placed,
            name: name.to_string(),
            generics,
        })
    }

    fn has(&self, word: &str) -> bool {
        let mut marks = self
            .placed
            .attributes()
            .iter()
            .filter(|it| !it.path().is_ident("doc"));
        marks.any(|it| full_line(&it.meta).contains(word))
    }

    /// Whether the crate's users can name it.
    pub fn is_open(&self) -> bool {
        self.index.open_path(self.number).is_some()
            || self.index.is_program && self.placed.inline.is_empty()
    }

    /// Each variant; or the struct's literal, if its users can write that.
    pub fn ways(&self) -> Vec<Way<'a>> {
        let is_public = |field: &syn::Field| matches!(field.vis, Visibility::Public(_));
        match &self.placed.item {
            Item::Struct(it) if it.fields.iter().all(is_public) && !self.has("non_exhaustive") => {
                vec![(String::new(), &it.fields)]
            }
            Item::Enum(it) => {
                let kept = it
                    .variants
                    .iter()
                    .filter(|it| self.index.config.keeps(&it.attrs));
                kept.map(|it| (format!("::{}", it.ident), &it.fields))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// `Default::default`, if that is derived.
    pub fn default(&self) -> Option<Way<'a>> {
        self.has("Default")
            .then(|| ("::default()".into(), &Fields::Unit))
    }

    /// The struct's literal, where private fields guard no invariant: in a program, which writes
    /// them itself, or if a file or a test gives them their values.
    pub fn private_literal(&self) -> Option<Way<'a>> {
        let Item::Struct(it) = &self.placed.item else {
            return None;
        };
        let mut tests = self
            .index
            .items
            .iter()
            .filter(|it| it.is_test && it.root == self.placed.root);
        (self.index.is_program
            || self.has("Deserialize")
            || tests.any(|test| writes_out(test.item.to_token_stream(), &self.name)))
        .then(|| (String::new(), &it.fields))
    }

    fn written(&self, bindings: &Bindings) -> String {
        let local = format!("{}::{}", self.placed.module, self.name);
        let path = self.index.open_path(self.number).unwrap_or(&local);
        let arguments = self.index.qualify(
            &self.placed.module,
            &self.generics.split_for_impl().1,
            bindings,
        );
        format!("{path}{}", arguments.trim())
    }

    fn fields(
        &self,
        fields: &'a Fields,
        bindings: &Bindings,
    ) -> Option<Vec<(String, &'a syn::Field, Type)>> {
        let kept = fields
            .iter()
            .filter(|it| self.index.config.keeps(&it.attrs))
            .enumerate();
        let field = |(at, field): (usize, &'a syn::Field)| {
            let ty = syn::parse_str(&self.index.qualify(&self.placed.module, &field.ty, bindings))
                .ok()?;
            Some((
                field
                    .ident
                    .as_ref()
                    .map_or(at.to_string(), ToString::to_string),
                field,
                ty,
            ))
        };
        kept.map(field).collect()
    }

    fn parameters(&self) -> Option<(Parameters<'a>, Bindings, Context<'a>)> {
        let (index, module) = (self.index, self.placed.module.as_str());
        let generics = Parameters::new(index, vec![(module, self.generics)], None).ok()?;
        let mut bindings = generics.bindings(&generics.open);
        bindings.insert("Self".into(), self.written(&bindings));
        Some((generics, bindings, Context { index, module }))
    }

    /// The drivers that write it in one way, whose keys start at `first`.
    pub fn draft(&self, (ending, fields): &Way<'a>, first: usize) -> Option<Draft> {
        let (generics, bindings, context) = self.parameters()?;
        // A derived `Default` has bounds that the type does not state.
        (!ending.ends_with(')') || generics.open.is_empty()).then_some(())?;
        let (mut takes, mut parameters, mut values) = (Vec::new(), Vec::new(), String::new());
        for (name, _, ty) in self.fields(fields, &bindings)? {
            let (shape, code) = context.shape(&ty, &mut takes).ok()?;
            values += &format!("{name}: {code}, ");
            parameters.push((name, shape));
        }
        let path = |bindings: &Bindings| as_expression(&self.written(bindings)) + ending;
        let value = if parameters.is_empty() && matches!(fields, Fields::Unit) {
            path(&bindings)
        } else {
            format!("{} {{ {values} }}", path(&bindings))
        };
        let body = adding(
            &takes,
            Some(&bindings["Self"]),
            ["", &value, "", "t.give(r);"],
        );
        let mut draft = Draft::new(
            self.placed,
            generics.for_each_choice(&[&bindings], first, &body),
        );
        let is_local = self.index.open_path(self.number).is_none()
            || ending.is_empty() && self.ways().is_empty();
        for choice in generics.choices() {
            let path = path(&generics.bindings(&choice));
            let form = match fields {
                Fields::Named(_) => Form::Fields(path),
                Fields::Unnamed(_) => Form::Function(path),
                Fields::Unit => Form::Excerpt(super::Excerpt {
                    pieces: vec![path],
                    ..Default::default()
                }),
            };
            draft.drivers.push(Driver {
                scope: if is_local {
                    self.placed.module.clone()
                } else {
                    "crate".into()
                },
                runs: vec![self.name.clone()],
                ..draft.driver(form, parameters.clone(), Gives::Result(""))
            });
            takes.extend(choice);
        }
        draft.takes = takes;
        Some(draft)
    }

    /// The code that prints a generic enum. A generic driver cannot tell that it has `Debug`.
    fn printer(&self) -> Option<Draft> {
        let (mut generics, bindings, _) = self.parameters().filter(|it| !it.0.open.is_empty())?;
        let ty = &bindings["Self"];
        generics.predicates.push(format!("{ty}: std::fmt::Debug"));
        let body = format!("d.readers.add::<{ty}>(|v, o| o.print(v));");
        Some(Draft::new(
            self.placed,
            generics.for_each_choice(&[&bindings], 0, &body),
        ))
    }

    /// The code that reads it.
    pub fn reader(&self) -> Option<Draft> {
        let Item::Struct(definition) = &self.placed.item else {
            return self.printer();
        };
        let (generics, bindings, context) = self.parameters().filter(|_| !self.has("packed"))?;
        let (mut parts, mut shows) = (String::new(), String::new());
        for (name, field, ty) in self.fields(&definition.fields, &bindings)? {
            let scope = if matches!(field.vis, Visibility::Public(_)) {
                ""
            } else {
                &self.placed.module
            };
            parts += &format!(
                "o.part(\".{name}\", {scope:?}, &mut |o| {{ let v = &v.{name}; {} }}); ",
                context.reading(&ty, false)
            );
            shows += &format!("{} ", full_line(&ty));
        }
        let body = format!(
            "d.readers.add::<{}>(|v, o| {{ {parts} }});",
            bindings["Self"]
        );
        Some(Draft {
            shows,
            ..Draft::new(
                self.placed,
                generics.for_each_choice(&[&bindings], 0, &body),
            )
        })
    }
}
