//! Where each item of a package is, in any build, and what each path means.
//!
//! Syntax trees cannot leave the thread that parsed them. This holds only places, so that all
//! threads share it, and [`Items`](super::items::Items) parses the few items that one of them needs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use syn::{Ident, ImplItem, Item, TraitItem};

use super::{Names, Placed, SourceFile, Target};

/// What sort of thing is declared.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// A function with a body, free or in an `impl`.
    Function,
    /// A function that a trait lists.
    InTrait,
    /// A type, a trait, a constant or a static.
    Item,
    Module,
}

/// One item, or one member of an `impl` or a trait.
pub struct Declared {
    pub sort: Sort,
    /// The crate, as an index into the package's roots.
    pub root: usize,
    /// The module's path, from `crate`.
    pub module: String,
    pub file: Arc<SourceFile>,
    /// Its bytes, attributes included; those of a module end with its name.
    pub bytes: Range<usize>,
    /// The bytes of the `impl` around it, up to the brace.
    pub header: Option<Range<usize>>,
}

/// The declarations of one package.
#[derive(Default)]
pub struct Outline {
    /// All of them, in source order.
    pub declared: Vec<Declared>,
    by_name: BTreeMap<String, Vec<usize>>,
    /// For each crate, its names, and the declaration of each item that they stand for.
    crates: BTreeMap<usize, (Names, Vec<usize>)>,
}

impl Outline {
    /// Outlines the items of all of a package's crates. `is_old` is as in [`Names::of`].
    pub(super) fn of(items: &[Placed], is_old: bool) -> Self {
        let mut outline = Self::default();
        for own in items.chunk_by(|a, b| a.root == b.root) {
            let names = Names::of(&Vec::from_iter(own), is_old);
            let first = own.iter().map(|placed| outline.add(placed)).collect();
            outline.crates.insert(own[0].root, (names, first));
        }
        outline
    }

    /// Declares an item and its members, and returns the index of the first.
    fn add(&mut self, placed: &Placed) -> usize {
        let (file, first) = (&placed.file, self.declared.len());
        let mut declare = |name: &Ident, sort, bytes, header| {
            self.by_name
                .entry(name.to_string())
                .or_default()
                .push(self.declared.len());
            let (module, file) = (placed.module.clone(), file.clone());
            self.declared.push(Declared {
                sort,
                root: placed.root,
                module,
                file,
                bytes,
                header,
            });
        };
        let (name, sort) = match &placed.item {
            Item::Fn(it) => (&it.sig.ident, Sort::Function),
            Item::Mod(it) => {
                let start = file.bytes(it).start;
                declare(
                    &it.ident,
                    Sort::Module,
                    start..file.bytes(&it.ident).end,
                    None,
                );
                return first;
            }
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Type(syn::ItemType { ident, .. })
            | Item::Trait(syn::ItemTrait { ident, .. })
            | Item::Const(syn::ItemConst { ident, .. })
            | Item::Static(syn::ItemStatic { ident, .. }) => (ident, Sort::Item),
            Item::Impl(block) => {
                let brace =
                    ofp_syntax::span_of(&Ident::new("brace", block.brace_token.span.open()));
                let header = file
                    .offset(brace.start)
                    .map(|end| file.bytes(&block.impl_token).start..end);
                for member in &block.items {
                    let (name, sort) = match member {
                        ImplItem::Fn(it) => (&it.sig.ident, Sort::Function),
                        ImplItem::Const(it) => (&it.ident, Sort::Item),
                        _ => continue,
                    };
                    declare(name, sort, file.bytes(member), header.clone());
                }
                return first;
            }
            _ => return first,
        };
        declare(name, sort, file.bytes(&placed.item), None);
        if let Item::Trait(block) = &placed.item {
            for member in &block.items {
                if let TraitItem::Fn(it) = member {
                    declare(&it.sig.ident, Sort::InTrait, file.bytes(it), None);
                }
            }
        }
        first
    }

    /// The declarations of one name and sort that a crate may use: its own, and the library's.
    pub fn named(&self, root: usize, name: &str, sort: Sort) -> Vec<usize> {
        let all = self.by_name.get(name).into_iter().flatten().copied();
        let all = all.filter(|&it| self.declared[it].sort == sort);
        let of = |root| {
            all.clone()
                .filter(move |&it| self.declared[it].root == root)
        };
        let place = |it: usize| (&self.declared[it].file.path, &self.declared[it].bytes);
        // A file may belong to both crates.
        let is_new = |&it: &usize| of(root).all(|own| place(own) != place(it));
        of(root)
            .chain(of(0).filter(|it| root != 0 && is_new(it)))
            .collect()
    }

    /// The first crate that has a declaration of this name in this file.
    pub fn root_of(&self, name: &str, path: &std::path::Path) -> Option<usize> {
        let mut all = self.by_name.get(name)?.iter().map(|&it| &self.declared[it]);
        all.find(|it| it.file.path == path).map(|it| it.root)
    }

    /// What the path of a function or a constant means in a module; an item is an index into
    /// `declared`. There is no meaning if a `cfg` chooses among several.
    pub fn resolve(&self, root: usize, module: &str, path: &[String]) -> Option<Target> {
        let (names, declarations) = self.crates.get(&root)?;
        let meaning = |end: usize| names.resolve(module, &path[..end], end == path.len());
        let mut steps = (1..=path.len()).filter_map(meaning);
        (!steps.any(|(target, _)| names.contested.contains(&target))).then_some(())?;
        match meaning(path.len()) {
            Some((Target::Item(item), taken)) => {
                (taken == path.len()).then(|| Target::Item(declarations[item]))
            }
            Some((other, _)) => Some(other),
            None => (path.len() == 1).then(|| Target::Foreign(path[0].clone())),
        }
    }

    /// The modules of other crates whose names a module imports with `*`.
    pub fn foreign_globs(&self, root: usize, module: &str) -> &[String] {
        let globs = self
            .crates
            .get(&root)
            .and_then(|(names, _)| names.foreign_globs.get(module));
        globs.map_or(&[], Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::walk::of_text;

    const SOURCE: &str = "
        // fn area() is only mentioned here.
        pub struct Disc(f64);
        impl<T> Shape<T> for Disc where T: Copy { fn
            area(&self) -> f64 { const HALF: f64 = 0.5; HALF } }
        mod fast { pub fn root(x: f64) -> f64 { x } pub const N: f64 = 1.0; }
        mod slow { pub fn root(x: f64) -> f64 { x.sqrt() } }
        #[cfg(feature = \"fast\")] use fast::root;
        #[cfg(not(feature = \"fast\"))] use slow::root;
        use fast::N as COUNT;";

    #[test]
    fn members_and_local_items_are_found_by_name_however_they_are_laid_out() {
        let outline = of_text(SOURCE).0.outline;
        let [area] = outline.named(0, "area", Sort::Function)[..] else {
            panic!("not one")
        };
        let Declared { file, header, .. } = &outline.declared[area];
        assert_eq!(
            &file.text[header.clone().unwrap()],
            "impl<T> Shape<T> for Disc where T: Copy "
        );
        assert_eq!(outline.named(0, "HALF", Sort::Item).len(), 1);
        assert_eq!(outline.named(0, "root", Sort::Function).len(), 2);
    }

    #[test]
    fn a_name_that_a_feature_chooses_has_no_one_meaning() {
        let outline = of_text(SOURCE).0.outline;
        let meaning = |name: &str| outline.resolve(0, "crate", &[name.into()]);
        assert_eq!(meaning("root"), None);
        assert_eq!(
            meaning("COUNT"),
            Some(Target::Item(outline.named(0, "N", Sort::Item)[0]))
        );
    }
}
