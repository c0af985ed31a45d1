//! From the type of an argument to its shape, and the code that takes it from the tape.
//!
//! Only the standard containers are opened here. Any other type is left to the compiler, which
//! names it, and to whichever driver gives a type of that name.

use ofp_syntax::{full_line, shape::literal};
use syn::{GenericArgument, Item, PathArguments, Type, TypeParamBound};

use super::driver::Shape;
use crate::index::{Bindings, Compiled, Target};

/// Where a type is written.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The crate.
    pub index: &'a Compiled<'a>,
    /// The module.
    pub module: &'a str,
}

/// The last name of a path, and its type arguments, `Item = X` included.
pub fn ending(path: &syn::Path) -> (String, Vec<&Type>) {
    let Some(last) = path.segments.last() else {
        return Default::default();
    };
    let PathArguments::AngleBracketed(list) = &last.arguments else {
        return (last.ident.to_string(), Vec::new());
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        GenericArgument::AssocType(bound) => Some(&bound.ty),
        _ => None,
    });
    (last.ident.to_string(), types.collect())
}

/// The same for a type; no name if it is not a path.
pub fn head(ty: &Type) -> (String, Vec<&Type>) {
    match ty {
        Type::Path(ty) if ty.qself.is_none() => ending(&ty.path),
        _ => Default::default(),
    }
}

/// The path of each trait among some bounds.
pub fn traits<'b>(bounds: impl IntoIterator<Item = &'b TypeParamBound>) -> Vec<&'b syn::Path> {
    let path = |bound: &'b TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => Some(&bound.path),
        _ => None,
    };
    bounds.into_iter().filter_map(path).collect()
}

/// The plainest type with a standard bound such as `Into<X>` or `Iterator<Item = X>`. `item` is
/// for an iterator that names none.
pub fn stand_in(bounds: &[&syn::Path], item: &str) -> Option<String> {
    bounds.iter().find_map(|bound| {
        let (name, arguments) = ending(bound);
        Some(match (name.as_str(), &arguments[..]) {
            ("AsRef" | "AsMut", [Type::Slice(slice)]) => {
                format!("std::vec::Vec<{}>", full_line(&slice.elem))
            }
            ("Rng" | "RngCore", _)
                if bound.segments.first().is_some_and(|it| it.ident != "crate") =>
            {
                "rand::rngs::StdRng".into()
            }
            ("Fn" | "FnMut" | "FnOnce", _) => match &bound.segments.last()?.arguments {
                PathArguments::Parenthesized(it)
                    if it.inputs.len() == 1 && matches!(it.output, syn::ReturnType::Default) =>
                {
                    format!("fn({})", full_line(&it.inputs))
                }
                _ => return None,
            },
            ("Into" | "Borrow", [ty]) => full_line(ty),
            ("IntoIterator", [Type::Reference(lent)]) => {
                format!("&'static [{}]", full_line(&lent.elem))
            }
            ("Iterator", [Type::Reference(lent)]) => {
                format!("std::slice::Iter<'static, {}>", full_line(&lent.elem))
            }
            ("IntoIterator" | "Iterator", _) => {
                let container = if name == "Iterator" {
                    "IntoIter"
                } else {
                    "Vec"
                };
                format!(
                    "std::vec::{container}<{}>",
                    arguments.first().map_or(item.into(), full_line)
                )
            }
            _ => return None,
        })
    })
}

/// Binds each lifetime to `'static`, each constant to 3, and each type as `choose` says.
pub fn bind(generics: &syn::Generics, bindings: &mut Bindings, choose: impl Fn(&str) -> String) {
    bindings.extend(
        generics
            .lifetimes()
            .map(|it| (it.lifetime.to_string(), "'static".into())),
    );
    bindings.extend(
        generics
            .const_params()
            .map(|it| (it.ident.to_string(), "3".into())),
    );
    let types = generics.type_params().map(|it| it.ident.to_string());
    bindings.extend(types.map(|name| (name.clone(), choose(&name))));
}

impl Context<'_> {
    /// A public type of the crate that implements one of these traits of the crate's, with `float`
    /// for its own parameters.
    pub fn implementor(self, bounds: &[&syn::Path], float: &str) -> Option<String> {
        let index = self.index;
        let meanings = bounds
            .iter()
            .filter_map(|bound| index.meaning(self.module, bound));
        let wanted: Vec<_> = meanings
            .filter(|it| matches!(it, Target::Item(_)))
            .collect();
        index
            .items
            .iter()
            .filter(|_| !wanted.is_empty())
            .find_map(|placed| {
                let Item::Impl(block) = &placed.item else {
                    return None;
                };
                wanted
                    .contains(&index.meaning(&placed.module, &block.trait_.as_ref()?.0)?)
                    .then_some(())?;
                index.open_path(index.definition(&placed.module, &block.self_ty)?)?;
                let mut bindings = Bindings::new();
                bind(&block.generics, &mut bindings, |_| float.into());
                Some(index.qualify(&placed.module, &block.self_ty, &bindings))
            })
    }

    /// The type with the crate's aliases of containers expanded.
    pub fn expanded(self, ty: &Type) -> Type {
        let expand = || {
            let placed = self.index.items[self.index.definition(self.module, ty)?];
            let (Item::Type(alias), Type::Path(_)) = (&placed.item, ty) else {
                return None;
            };
            let (mut bindings, arguments) = (Bindings::new(), head(ty).1);
            bind(&alias.generics, &mut bindings, |name| {
                let position = alias.generics.type_params().position(|it| it.ident == name);
                position
                    .and_then(|at| arguments.get(at))
                    .map_or("_".into(), full_line)
            });
            let meant =
                syn::parse_str(&self.index.qualify(&placed.module, &alias.ty, &bindings)).ok()?;
            ["", "Vec", "Option", "Result", "f32", "f64"]
                .contains(&head(&meant).0.as_str())
                .then_some(meant)
        };
        match ty {
            Type::Paren(inner) => self.expanded(&inner.elem),
            _ => expand().unwrap_or_else(|| ty.clone()),
        }
    }

    /// The shape of a type, and an expression that takes one from the tape `t`. The types of its
    /// leaves are added to `takes`. The error says what cannot be made up.
    pub fn shape(self, ty: &Type, takes: &mut Vec<String>) -> Result<(Shape, String), String> {
        let ty = &self.expanded(ty);
        let unmade = || {
            format!(
                "it takes `{}`, which OFP cannot make up",
                full_line(ty).replace("'static ", "")
            )
        };
        let mut items = |item: &Type| {
            let (shape, code) = self.shape(item, takes)?;
            Ok::<_, String>((
                Box::new(shape),
                format!("(|t| std::option::Option::Some({code}))?"),
            ))
        };
        let (name, arguments) = head(ty);
        let is_own = self.index.definition(self.module, ty).is_some() && !name.is_empty();
        let (parts, texts) = match (ty, if is_own { "" } else { name.as_str() }, &arguments[..]) {
            (Type::Reference(lent), ..) if head(&lent.elem).0 == "str" => {
                return Ok(fixed("\"a\""));
            }
            (Type::Reference(lent), ..) => {
                let (shape, code) = self.shape(&lent.elem, takes)?;
                let mark = if lent.mutability.is_some() {
                    "&mut "
                } else {
                    "&"
                };
                return Ok((
                    Shape::Lent(shape.into(), lent.mutability.is_some()),
                    format!(
                        "{mark}(*__d::leak({code})){}",
                        if matches!(self.expanded(&lent.elem), Type::Slice(_)) {
                            "[..]"
                        } else {
                            ""
                        }
                    ),
                ));
            }
            (Type::Slice(slice), ..) => {
                let (shape, code) = items(&slice.elem)?;
                return Ok((Shape::List(shape, ["[", "][..]"]), format!("t.list{code}")));
            }
            (Type::Array(array), ..) => {
                let ((shape, code), length) = (
                    items(&array.elem)?,
                    literal(&array.len).ok_or_else(unmade)?.0 as usize,
                );
                return Ok((
                    Shape::Array(shape, length),
                    format!("t.array::<_, {length}>{code}"),
                ));
            }
            (_, "Option", [item]) => {
                return items(item)
                    .map(|(shape, code)| (Shape::Maybe(shape), format!("t.list{code}.pop()")));
            }
            (_, "Vec" | "VecDeque" | "IntoIter" | "Iter", [item]) => {
                let (shape, code) = items(item)?;
                let (texts, code) = match name.as_str() {
                    "Vec" => (["vec![", "]"], format!("t.list{code}")),
                    "VecDeque" => (["vec![", "].into()"], format!("t.list{code}.into()")),
                    "IntoIter" => (
                        ["vec![", "].into_iter()"],
                        format!("t.list{code}.into_iter()"),
                    ),
                    _ => (["[", "].iter()"], format!("__d::leak(t.list{code}).iter()")),
                };
                return Ok((Shape::List(shape, texts), code));
            }
            (
                Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
                | Type::TraitObject(syn::TypeTraitObject { bounds, .. }),
                ..,
            ) => {
                let bounds = traits(bounds);
                let plain = stand_in(&bounds, "f64").filter(|_| matches!(ty, Type::ImplTrait(_)));
                let chosen = plain.or_else(|| self.implementor(&bounds, "f64"));
                return self.shape(
                    &chosen
                        .and_then(|it| syn::parse_str(&it).ok())
                        .ok_or_else(unmade)?,
                    takes,
                );
            }
            (_, "StdRng", _) => {
                return Ok(fixed(
                    "<rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1)",
                ));
            }
            (Type::FnPtr(it), ..)
                if it.inputs.len() == 1 && matches!(it.output, syn::ReturnType::Default) =>
            {
                return Ok(fixed("|_| ()"));
            }
            (_, "String", _) => return Ok(fixed("\"a\".into()")),
            (_, "PhantomData" | "HashMap" | "BTreeMap" | "HashSet" | "BTreeSet", _) => {
                return Ok(fixed("Default::default()"));
            }
            (Type::Tuple(tuple), ..) => (
                tuple.elems.iter().collect(),
                ["(", ", ", if tuple.elems.len() == 1 { ",)" } else { ")" }],
            ),
            (_, "Box", [inner]) if !head(inner).0.is_empty() => {
                (vec![*inner], ["std::boxed::Box::new(", "", ")"])
            }
            (_, "Range", [end]) => (vec![*end; 2], ["(", "..", ")"]),
            (_, "RangeInclusive", [end]) => (vec![*end; 2], ["(", "..=", ")"]),
            (Type::Path(_), ..) => {
                takes.push(full_line(ty));
                return Ok((
                    Shape::Leaf(takes.len() - 1),
                    format!("t.take::<{}>()?", full_line(ty)),
                ));
            }
            _ => return Err(unmade()),
        };
        let parts = parts.into_iter().map(|part| self.shape(part, takes));
        let (shapes, codes): (Vec<_>, Vec<_>) = parts.collect::<Result<_, _>>()?;
        Ok((
            Shape::Parts(shapes, texts),
            format!("{}{}{}", texts[0], codes.join(texts[1]), texts[2]),
        ))
    }

    /// What takes the value out of a `Result` with these arguments. `unwrap` needs an error that
    /// can be printed.
    pub fn unwrapping(self, arguments: &[&Type]) -> &'static str {
        let error = arguments
            .get(1)
            .and_then(|error| self.index.definition(self.module, error));
        let is_alias = |error: usize| matches!(self.index.items[error].item, Item::Type(_));
        match error {
            Some(error) if !is_alias(error) && !self.index.implements(error, "Debug") => {
                ".ok().unwrap()"
            }
            _ => ".unwrap()",
        }
    }

    /// Statements that show the outputs `o` all that lies behind `v`, a reference to this type.
    /// It `is_owned` unless it lies in a value that it cannot be moved out of.
    pub fn reading(self, ty: &Type, is_owned: bool) -> String {
        let ty = &self.expanded(ty);
        let (name, arguments) = head(ty);
        let part = |step: &str, ty: &Type| {
            format!(
                "o.part({step:?}, \"\", &mut |o| {{ {} }})",
                self.reading(ty, is_owned)
            )
        };
        let each = |item: &Type| {
            format!(
                "for (i, v) in v.iter().enumerate() {{ if !o.item(i, false, &mut |o| {{ {} }}) {{ break }} }}",
                self.reading(item, false)
            )
        };
        let is_own = self.index.definition(self.module, ty).is_some();
        match (ty, if is_own { "" } else { name.as_str() }, &arguments[..]) {
            (Type::Reference(lent), ..) => {
                format!("let v = &**v; {}", self.reading(&lent.elem, false))
            }
            (
                Type::Slice(syn::TypeSlice { elem, .. }) | Type::Array(syn::TypeArray { elem, .. }),
                ..,
            ) => each(elem),
            (_, "SmallVec" | "ArrayVec", [Type::Array(array)]) => each(&array.elem),
            (_, "Vec" | "VecDeque" | "ArrayVec", [item]) => each(item),
            (Type::Tuple(tuple), ..) => {
                let each =
                    |(at, ty)| format!("{{ let v = &v.{at}; {}; }}", part(&format!(".{at}"), ty));
                tuple.elems.iter().enumerate().map(each).collect()
            }
            (_, "Option" | "Result", [inner, ..]) => {
                let is_copied =
                    crate::index::PRIMITIVES.contains(&head(&self.expanded(inner)).0.as_str());
                let lend = if is_owned || is_copied && name == "Option" {
                    ""
                } else {
                    ".as_ref()"
                };
                let (found, step) = (
                    if name == "Option" { "" } else { ".ok()" },
                    self.unwrapping(&arguments),
                );
                format!(
                    "if let std::option::Option::Some(v) = v.as_ref(){found} {{ {} }} else {{ o.note(\"nothing\") }}",
                    part(&format!("{lend}{step}"), inner)
                )
            }
            _ => "(&__d::Value(v)).__ofp_read(o);".into(),
        }
    }

    /// Statements that show the outputs `o` the result `r`, and may use it up.
    pub fn reading_result(self, ty: &Type) -> String {
        let bounds = if let Type::ImplTrait(opaque) = ty {
            traits(&opaque.bounds)
        } else {
            Vec::new()
        };
        let mut bounds = bounds.into_iter().map(ending);
        match bounds.find(|(name, _)| name.ends_with("Iterator") && name != "IntoIterator") {
            Some((_, item)) if let [item] = item[..] => format!(
                "for (i, v) in r.take(64).enumerate() {{ let v = &v; o.item(i, true, &mut |o| {{ {} }}); }}",
                self.reading(item, true)
            ),
            _ => format!("{{ let v = &r; {} }}", self.reading(ty, true)),
        }
    }
}

fn fixed(text: &'static str) -> (Shape, String) {
    (Shape::Fixed(text), text.into())
}
