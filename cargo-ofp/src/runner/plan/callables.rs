//! The functions that a crate's users can call.

use std::collections::{BTreeMap, BTreeSet};

use ofp_syntax::{full_line, span_of};
use syn::{Attribute, ImplItem, Item, ItemImpl, ItemTrait, Signature, TraitItem, Visibility};

use super::driver::Place;
use super::shapes::head;
use crate::index::{Compiled, PRIMITIVES, Target, is_expanded};
use crate::index::{Placed, names_in};

/// For how many of the types that inherit a trait's method it is called. Each is a driver to compile for
/// the same body.
const HEIRS: usize = 3;

/// A function, as a member of one `impl` if it is a method.
#[derive(Clone)]
pub struct Callable<'a> {
    /// The function or the `impl`.
    pub placed: &'a Placed,
    /// The `impl`.
    pub block: Option<&'a ItemImpl>,
    /// The trait that it is inherited from.
    pub inherited: Option<(&'a Placed, &'a ItemTrait)>,
    /// Its signature.
    pub signature: &'a Signature,
    /// The path of a free function.
    pub path: String,
    /// Whether only its own module, in a program, can call it.
    pub is_local: bool,
    /// Whether `value.name(..)` can mean nothing else.
    pub is_unambiguous: bool,
    /// Whether a macro writes it.
    pub is_expanded: bool,
}

impl Callable<'_> {
    /// Where the function is.
    pub fn place(&self) -> Place {
        let file = &self
            .inherited
            .map_or(self.placed, |(placed, _)| placed)
            .file;
        let start = span_of(&self.signature.ident).start;
        match self.inherited {
            _ if !self.is_expanded => Place::Written(file.path.clone(), start),
            Some((_, declared)) => Place::Expanded(declared.ident.to_string(), start),
            None => Place::Expanded(self.owner(), start),
        }
    }

    /// The last name of the type that it is a member of.
    pub fn owner(&self) -> String {
        self.block
            .map(|block| head(&block.self_ty).0)
            .unwrap_or_default()
    }
}

/// The names that a program's functions of floats mention. Those are helpers, which are judged on
/// what they are passed.
fn helpers(index: &Compiled<'_>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for placed in index
        .items
        .iter()
        .filter(|it| index.is_program && !it.is_test)
    {
        let functions = match &placed.item {
            Item::Fn(it) => vec![(&it.sig, &*it.block)],
            Item::Impl(block) => Vec::from_iter(block.items.iter().filter_map(|it| match it {
                ImplItem::Fn(it) => Some((&it.sig, &it.block)),
                _ => None,
            })),
            _ => Vec::new(),
        };
        for (signature, body) in functions {
            if names_in(&full_line(&signature.inputs)).any(|it| ["f32", "f64"].contains(&it)) {
                names.extend(names_in(&full_line(body).replace('.', " ")).map(String::from));
            }
        }
    }
    names
}

/// All that can be called from outside a library; in a program, all but its private helpers.
pub fn callables<'a>(index: &'a Compiled<'a>) -> Vec<Callable<'a>> {
    let (mut all, mut heirs, helpers) = (Vec::new(), BTreeMap::<_, usize>::new(), helpers(index));
    let mut namesakes = BTreeMap::<_, usize>::new();
    let is_open = |visibility: &Visibility, signature: &Signature| match visibility {
        Visibility::Public(_) => true,
        _ => index.is_program && !helpers.contains(&signature.ident.to_string()),
    };
    for (number, &placed) in index.items.iter().enumerate().filter(|(_, it)| !it.is_test) {
        let can_be_local = index.is_program && placed.inline.is_empty();
        let callable = |signature, attributes: &[Attribute], is_local| Callable {
            is_expanded: is_expanded(attributes),
            placed,
            block: if let Item::Impl(block) = &placed.item {
                Some(block)
            } else {
                None
            },
            inherited: None,
            signature,
            path: String::new(),
            is_local,
            is_unambiguous: true,
        };
        match &placed.item {
            Item::Fn(it) if is_open(&it.vis, &it.sig) => {
                let open = index.open_path(number).map(String::from);
                let callable = callable(&it.sig, &it.attrs, open.is_none());
                let path =
                    open.or(can_be_local.then(|| format!("{}::{}", placed.module, it.sig.ident)));
                all.extend(path.map(|path| Callable { path, ..callable }));
            }
            Item::Impl(block) => {
                let owner = index.definition(&placed.module, &block.self_ty);
                let name = head(&block.self_ty).0;
                let is_foreign = || match &*block.self_ty {
                    syn::Type::Path(ty) => {
                        matches!(
                            index.meaning(&placed.module, &ty.path),
                            Some(Target::Foreign(_))
                        ) || PRIMITIVES.contains(&name.as_str())
                            || name == "Vec"
                            || block.generics.type_params().any(|it| it.ident == name)
                    }
                    _ => true,
                };
                let is_named =
                    owner.map_or_else(is_foreign, |owner| index.open_path(owner).is_some());
                let implemented = block
                    .trait_
                    .as_ref()
                    .map(|(path, _)| index.meaning(&placed.module, path));
                let own_trait = match implemented {
                    Some(Some(Target::Item(item))) => Some(item),
                    _ => None,
                };
                let is_named =
                    is_named && own_trait.is_none_or(|item| index.open_path(item).is_some());
                let mut members = Vec::new();
                for member in &block.items {
                    if let ImplItem::Fn(it) = member
                        && index.config.keeps(&it.attrs)
                    {
                        let is_private =
                            implemented.is_none() && !matches!(it.vis, Visibility::Public(_));
                        members.push((
                            callable(&it.sig, &it.attrs, !is_named || is_private),
                            implemented.is_some() || is_open(&it.vis, &it.sig),
                        ));
                    }
                }
                if let Some(definition) = own_trait.map(|item| index.items[item])
                    && let Item::Trait(declared) = &definition.item
                {
                    for member in &declared.items {
                        if let TraitItem::Fn(it) = member
                            && it.default.is_some()
                            && index.config.keeps(&it.attrs)
                            && members
                                .iter()
                                .all(|(own, _)| own.signature.ident != it.sig.ident)
                        {
                            let count = heirs
                                .entry((own_trait, it.sig.ident.to_string()))
                                .or_default();
                            *count += usize::from(is_named);
                            members.push((
                                Callable {
                                    inherited: Some((definition, declared)),
                                    ..callable(&it.sig, &it.attrs, !is_named)
                                },
                                *count <= HEIRS,
                            ));
                        }
                    }
                }
                for (mut member, is_wanted) in members {
                    *namesakes
                        .entry((name.clone(), member.signature.ident.to_string()))
                        .or_default() += 1;
                    member.is_unambiguous = owner.is_some() && !name.is_empty();
                    all.extend((is_wanted && (!member.is_local || can_be_local)).then_some(member));
                }
            }
            _ => {}
        }
    }
    for callable in all
        .iter_mut()
        .filter(|it| it.block.is_some_and(|block| block.trait_.is_some()))
    {
        callable.is_unambiguous &=
            namesakes[&(callable.owner(), callable.signature.ident.to_string())] == 1;
    }
    all
}
