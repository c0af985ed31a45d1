//! Writes, from a finding's inputs, the values that a test passes to the function.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use ofp_core::engine::Argument;
use ofp_core::model::FloatType;
use ofp_syntax::{one_line, shape};
use syn::{Fields, GenericArgument, Item, PathArguments, Type, Visibility};

use super::number::NumberType;
use crate::index::SourceFile;

/// A test with more values than this would not be read.
const MOST_ELEMENTS: usize = 32;

/// The definitions of a type that the package has, each with its file.
pub fn definitions<'a>(files: &'a [Arc<SourceFile>], name: &str) -> Vec<(&'a SourceFile, Item)> {
    fn search(items: Vec<Item>, name: &str, found: &mut Vec<Item>) {
        for item in items {
            match item {
                Item::Mod(module) => search(module.content.unwrap_or_default().1, name, found),
                Item::Struct(ref inner) if inner.ident == name => found.push(item),
                Item::Type(ref inner) if inner.ident == name => found.push(item),
                _ => {}
            }
        }
    }
    let openings = [format!("struct {name}"), format!("type {name}")];
    let mut found = Vec::new();
    for file in files {
        if openings.iter().any(|opening| file.text.contains(opening))
            && let Ok(tree) = syn::parse_file(&file.text)
        {
            let mut items = Vec::new();
            search(tree.items, name, &mut items);
            found.extend(items.into_iter().map(|item| (&**file, item)));
        }
    }
    found
}

/// The last name of a type's path, and its first type argument.
pub fn head(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().find_map(|a| match a {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        }),
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

/// Makes values in which each input of a finding has its place.
pub struct Values<'a> {
    /// The package's files.
    pub files: &'a [Arc<SourceFile>],
    /// The file that the test goes in.
    pub file: &'a SourceFile,
    /// The type of the function's numbers.
    pub number: &'a NumberType,
    /// What `Self` is.
    pub owner: Option<&'a Type>,
    /// The finding's inputs.
    pub arguments: &'a [Argument],
    /// The names of those that have been placed.
    pub placed: RefCell<BTreeSet<String>>,
}

impl Values<'_> {
    /// Whether every input has been placed.
    pub fn is_complete(&self) -> bool {
        let placed = self.placed.borrow();
        self.arguments.iter().all(|a| placed.contains(&a.name))
    }

    /// The input at a place. One that the finding does not depend on may be anything.
    fn input(&self, place: &str) -> f64 {
        let is_there = |argument: &&Argument| {
            let name = argument.name.split(" as ").next().unwrap_or_default();
            name.trim_start_matches('*') == place
        };
        let there: Vec<_> = self.arguments.iter().filter(is_there).collect();
        (self.placed.borrow_mut()).extend(there.iter().map(|argument| argument.name.clone()));
        there.first().map_or(1.0, |argument| argument.value)
    }

    /// A value of the type, for the place that the function calls `place`.
    pub fn of(&self, ty: &Type, place: &str) -> Option<String> {
        // A type that holds itself never ends.
        (place.matches(['.', '[']).count() < 6).then_some(())?;
        let elements = |ty: &Type, length: usize| {
            (length <= MOST_ELEMENTS).then_some(())?;
            let elements = (0..length).map(|index| self.of(ty, &format!("{place}[{index}]")));
            Some(elements.collect::<Option<Vec<_>>>()?.join(", "))
        };
        match ty {
            Type::Reference(lent) => {
                let mark = if lent.mutability.is_some() {
                    "&mut "
                } else {
                    "&"
                };
                Some(mark.to_owned() + &self.of(&lent.elem, place)?)
            }
            Type::Array(array) => {
                let (length, _) = shape::literal(&array.len)?;
                Some(format!("[{}]", elements(&array.elem, length as usize)?))
            }
            Type::Slice(slice) => {
                Some(format!("[{}]", elements(&slice.elem, self.length(place)?)?))
            }
            Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().enumerate();
                let parts = parts.map(|(index, ty)| self.of(ty, &format!("{place}.{index}")));
                Some(format!(
                    "({})",
                    parts.collect::<Option<Vec<_>>>()?.join(", ")
                ))
            }
            _ if shape::is_integer(ty) => Some(format!("{:.0}", self.input(place))),
            _ => match head(ty)? {
                (name, _) if name == "Self" => self.of(self.owner?, place),
                (name, _) if name == "bool" => Some("false".into()),
                (name, Some(element)) if name == "Vec" => {
                    Some(format!("vec![{}]", elements(element, self.length(place)?)?))
                }
                (name, _) if name == self.number.name && self.number.is_open() => {
                    Some(float(self.input(place), self.number.float, true))
                }
                (name, _) if name == "f32" || name == "f64" => {
                    let ty = if name == "f32" {
                        FloatType::F32
                    } else {
                        FloatType::F64
                    };
                    Some(float(self.input(place), ty, place == "self"))
                }
                (name, _) => (self.defined(&name, place)).or_else(|| self.vector(&name, place)),
            },
        }
    }

    fn length(&self, place: &str) -> Option<usize> {
        let index = |argument: &Argument| {
            let (index, _) = argument
                .name
                .strip_prefix(place)?
                .strip_prefix('[')?
                .split_once(']')?;
            index.parse::<usize>().ok()
        };
        Some(self.arguments.iter().filter_map(index).max()? + 1)
    }

    /// A type of the package's, if the test can write its fields.
    fn defined(&self, name: &str, place: &str) -> Option<String> {
        let mut found = definitions(self.files, name);
        found.sort_by_key(|(file, _)| file.path != self.file.path);
        let (file, definition) = match found.first()? {
            (_, Item::Type(alias)) => return self.of(&alias.ty, place),
            (file, Item::Struct(definition)) => (file, definition),
            _ => return None,
        };
        let is_open = |field: &syn::Field| !matches!(field.vis, Visibility::Inherited);
        (file.path == self.file.path || definition.fields.iter().all(is_open)).then_some(())?;
        let field = |(field, member): (&syn::Field, syn::Member)| {
            let member = one_line(&member);
            let value = self.of(&field.ty, &format!("{place}.{member}"))?;
            Some(match field.ident {
                Some(_) => format!("{member}: {value}"),
                None => value,
            })
        };
        let fields = definition.fields.iter().zip(definition.fields.members());
        let fields = fields.map(field).collect::<Option<Vec<_>>>()?.join(", ");
        Some(match definition.fields {
            Fields::Named(_) => format!("{name} {{ {fields} }}"),
            Fields::Unnamed(_) => format!("{name}({fields})"),
            Fields::Unit => name.into(),
        })
    }

    /// A point or vector from elsewhere, by the convention that `new` takes its coordinates. The
    /// test is kept only if it then finds the true value.
    fn vector(&self, name: &str, place: &str) -> Option<String> {
        let coordinate = |axis: &str| {
            let places = [format!("{place}.{axis}"), format!("{place}.{axis}()")];
            let place = (places.iter()).find(|p| self.arguments.iter().any(|a| a.name == **p))?;
            Some(float(
                self.input(place),
                self.number.float,
                self.number.is_open(),
            ))
        };
        let coordinates: Vec<_> = ["x", "y", "z", "w"]
            .into_iter()
            .map_while(coordinate)
            .collect();
        (coordinates.len() > 1).then(|| format!("{name}::new({})", coordinates.join(", ")))
    }
}

/// A literal of `f32` or `f64`.
pub fn float(value: f64, ty: FloatType, has_suffix: bool) -> String {
    let digits = crate::number::exact(ty.round(value), ty);
    match has_suffix && value.is_finite() {
        true => format!("{digits}_{}", ty.name()),
        false => digits,
    }
}
