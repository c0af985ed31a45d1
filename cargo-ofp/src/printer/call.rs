//! How a test calls the user's function with given data.

use heck::ToSnakeCase;
use syn::{Ident, Item};

use crate::index::items::{Definition, is_private};
use crate::interpreter::data::{Container, Data, Layout, Shape, Speller};
use crate::interpreter::lab::Access;

/// Writes calls of one function.
pub struct Caller<'a> {
    pub function: &'a Definition,
    /// What its arguments are made of.
    pub layout: &'a Layout<'a>,
    pub speller: Speller<'a>,
}

/// The variable that an argument is, or borrows.
pub fn variable(argument: &str) -> &str {
    argument.trim_start_matches("&mut ").trim_start_matches('&')
}

impl Caller<'_> {
    /// The `let`s that a call with this data needs, and its arguments.
    pub fn arguments(&self, data: &Data) -> Option<(Vec<String>, Vec<String>)> {
        let (layout, signature) = (self.layout, &self.function.signature);
        let is_plain =
            signature.asyncness.is_none() && matches!(signature.safety, syn::Safety::Default);
        is_plain.then_some(())?;
        let receiver = self
            .function
            .owner()
            .map(|it| it.to_string().to_snake_case());
        let receiver = receiver.filter(|name| layout.parameters.iter().all(|it| it.0 != *name));
        let (mut lines, mut arguments) = (Vec::new(), Vec::new());
        for (name, shape) in &layout.parameters {
            let (borrow, shape) = match shape {
                Shape::Ref(true, to) => ("&mut ", &**to),
                Shape::Ref(false, to) => ("&", &**to),
                other => ("", other),
            };
            let value = self.speller.value(layout, shape, data, 0)?;
            if matches!(shape, Shape::Column(_) | Shape::Variant(..)) && borrow.is_empty() {
                arguments.push(value);
                continue;
            }
            let is_struct = matches!(shape, Shape::Struct(..));
            let name = receiver
                .as_ref()
                .filter(|_| name == "self" && is_struct)
                .unwrap_or(name);
            let name = match syn::parse_str::<Ident>(name).is_ok() && name != "got" {
                true => name.trim_start_matches('_'),
                false => "data",
            };
            let is_vec = matches!(shape, Shape::List(list, _) if layout.lists[*list].container == Container::Owned);
            let (mutable, ty) = (
                borrow.trim_start_matches('&'),
                if is_vec { ": Vec<_>" } else { "" },
            );
            lines.push(format!("let {mutable}{name}{ty} = {value};"));
            arguments.push(format!("{borrow}{name}"));
        }
        Some((lines, arguments))
    }

    /// The name that a test calls the function by.
    pub fn path(&self) -> Option<String> {
        let (function, speller) = (self.function, &self.speller);
        let name = &function.signature.ident;
        let item_path = |name: &Ident| match speller.items.item(name, &function.home)? {
            (home, Item::Struct(item)) => speller.path(home, name, is_private(&item.vis)),
            (home, Item::Trait(item)) => speller.path(home, name, is_private(&item.vis)),
            _ => None,
        };
        let owner = match (&function.home.of_trait, function.owner()) {
            _ if !speller.sees(&function.home, function.is_private) => return None,
            (Some(of_trait), _) => item_path(&syn::parse_str(of_trait).ok()?)
                .filter(|_| function.signature.receiver().is_some())?,
            (None, Some(owner)) => item_path(owner)?,
            (None, None) => return speller.path(&function.home, name, function.is_private),
        };
        Some(format!("{owner}::{name}"))
    }

    /// The fields and indexes that lead to a number, if a test may use them.
    pub fn access(&self, way: &[Access<'_>]) -> Option<String> {
        let speller = &self.speller;
        let step = |access: &Access<'_>| match *access {
            Access::Index(index) => Some(format!("[{index}]")),
            Access::Unwrap => Some(".unwrap()".into()),
            Access::Field(None, _, position) => Some(format!(".{position}")),
            Access::Field(Some(owner), name, position) => {
                let (home, Item::Struct(item)) = speller.items.item(owner, &self.function.home)?
                else {
                    return None;
                };
                let mut fields = item.fields.iter().enumerate();
                let (_, field) = fields.find(|(i, field)| {
                    field.ident.as_ref() == name && (name.is_some() || *i == position)
                })?;
                let name = name.map_or(position.to_string(), Ident::to_string);
                speller
                    .sees(home, is_private(&field.vis))
                    .then(|| format!(".{name}"))
            }
        };
        way.iter().map(step).collect()
    }
}
