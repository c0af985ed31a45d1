//! What a path means in a module, by its declarations and imports.

use syn::{Item, UseTree};

use super::{Definition, Items, Surroundings};

/// How many imports may lead from a name to its meaning, which also ends a cycle of globs.
const DEEPEST: usize = 6;

/// What a path stands for.
#[derive(Clone)]
pub enum Named<'a> {
    Function(&'a Definition),
    /// A constant or a type.
    Item(&'a Surroundings, &'a Item),
    Module(Vec<String>),
    /// Something of another crate, or nothing that is known, by its full path.
    Foreign(Vec<String>),
}

/// Each name that a `use` brings in, with its path. A glob's name is `*`.
fn imports(tree: &UseTree, before: &[String]) -> Vec<(String, Vec<String>)> {
    let with = |name: &syn::Ident| match name == "self" && !before.is_empty() {
        true => before.to_vec(),
        false => [before, &[name.to_string()]].concat(),
    };
    match tree {
        UseTree::Path(path) => imports(&path.tree, &with(&path.ident)),
        UseTree::Name(name) => {
            let path = with(&name.ident);
            vec![(path[path.len() - 1].clone(), path)]
        }
        UseTree::Rename(name) => vec![(name.rename.to_string(), with(&name.ident))],
        UseTree::Glob(_) => vec![("*".into(), before.to_vec())],
        UseTree::Group(group) => (group.items.iter())
            .flat_map(|tree| imports(tree, before))
            .collect(),
    }
}

/// Which sort of thing a name is looked up as: a module and a function may share one.
#[derive(Clone, Copy, PartialEq)]
enum Space {
    Modules,
    Values,
}

impl Items {
    /// The function or constant that a path names in a module. There is none if the path could
    /// mean several, as when a feature chooses.
    pub fn resolve(&self, path: &syn::Path, module: &[String]) -> Option<Named<'_>> {
        let path: Vec<String> = path.segments.iter().map(|s| s.ident.to_string()).collect();
        self.follow(&path, module, Space::Values, 0)
    }

    fn follow(
        &self,
        path: &[String],
        module: &[String],
        space: Space,
        depth: usize,
    ) -> Option<Named<'_>> {
        let (name, before) = path.split_last().filter(|_| depth < DEEPEST)?;
        let inside = match before {
            [] => module.to_vec(),
            _ => match self.follow(before, module, Space::Modules, depth)? {
                Named::Module(inside) => inside,
                Named::Foreign(before) => {
                    return Some(Named::Foreign([&before, &path[path.len() - 1..]].concat()));
                }
                _ => return None,
            },
        };
        match name.as_str() {
            "crate" => return Some(Named::Module(Vec::new())),
            "self" => return Some(Named::Module(inside)),
            "super" => return Some(Named::Module(inside.split_last()?.1.to_vec())),
            _ => {}
        }
        let mut found = self.look_up(name, &inside, space, depth);
        match found.len() {
            0 if before.is_empty() => Some(Named::Foreign(path.to_vec())),
            1 => found.pop(),
            _ => None,
        }
    }

    /// All that a name may mean in a module. What is declared or imported by name hides a glob's.
    fn look_up(&self, name: &str, module: &[String], space: Space, depth: usize) -> Vec<Named<'_>> {
        let files = self.files.iter();
        let files = files.filter(|file| module.starts_with(&file.home.module));
        let is_here = |home: &Surroundings| home.module == module && home.owner.is_none();
        let (mut found, mut imported) = (Vec::new(), Vec::new());
        for declared in files.map(|file| file.declared()) {
            let functions = declared.functions.iter().filter(|_| space == Space::Values);
            let own = functions.filter(|f| is_here(&f.home) && f.signature.ident == name);
            found.extend(own.map(Named::Function));
            for (home, item) in declared.items.iter().filter(|(home, _)| is_here(home)) {
                match (item, space) {
                    (Item::Use(import), _) => imported.extend(imports(&import.tree, &[])),
                    (Item::Mod(inner), Space::Modules) if inner.ident == name => {
                        found.push(Named::Module([module, &[name.into()]].concat()));
                    }
                    (Item::Const(syn::ItemConst { ident, .. }), Space::Values)
                    | (Item::Static(syn::ItemStatic { ident, .. }), Space::Values)
                        if ident == name =>
                    {
                        found.push(Named::Item(home, item));
                    }
                    _ => {}
                }
            }
        }
        let of = |wanted: &'_ str| {
            let same = imported.iter().filter(|(name, _)| name == wanted);
            same.map(|(_, path)| path.clone()).collect::<Vec<_>>()
        };
        for path in of(name) {
            let named = match &path[..] {
                [only] if only == name => None,
                _ => self.follow(&path, module, space, depth + 1),
            };
            found.push(named.unwrap_or(Named::Foreign(path)));
        }
        let may_be_globbed = found.is_empty() && depth + 1 < DEEPEST;
        for path in of("*")
            .into_iter()
            .filter(|path| may_be_globbed && path[0] != name)
        {
            match self.follow(&path, module, Space::Modules, depth + 1) {
                Some(Named::Module(other)) => {
                    found.extend(self.look_up(name, &other, space, depth + 1));
                }
                // Of other crates, only the standard constants are known by name.
                Some(Named::Foreign(other)) if space == Space::Values => {
                    let path = [&other[..], &[name.into()]].concat();
                    found.extend(standard_constant(&path).map(|_| Named::Foreign(path.clone())));
                }
                _ => {}
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    /// The one constant of this name in an `impl` of this type.
    pub fn associated(
        &self,
        owner: &syn::Ident,
        name: &syn::Ident,
    ) -> Option<(&Surroundings, &Item)> {
        let declared = self.mentioning(vec![format!("const {name}")]);
        let mut own = declared.flat_map(|d| &d.items).filter(|(home, item)| {
            home.owner.as_ref().and_then(super::type_ident) == Some(owner)
                && matches!(item, Item::Const(item) if item.ident == *name)
        });
        let (home, item) = own.next()?;
        own.next().is_none().then_some((home, item))
    }

    /// Whether a trait of the package has a function of this name, which is then not another crate's.
    pub fn has_in_trait(&self, name: &str) -> bool {
        let declared = self.mentioning(vec![format!("fn {name}")]);
        let mut traits = declared
            .flat_map(|d| &d.items)
            .flat_map(|(_, item)| match item {
                Item::Trait(item) => &item.items[..],
                _ => &[],
            });
        traits.any(|item| matches!(item, syn::TraitItem::Fn(f) if f.sig.ident == name))
    }
}

/// The value and type of a float constant of the standard library, by its path.
pub fn standard_constant(path: &[String]) -> Option<(f64, ofp_core::model::FloatType)> {
    use ofp_core::model::FloatType::{F32, F64};
    use std::f64::consts;
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    let ([] | ["std" | "core"], [ty, rest @ ..]) =
        path.split_at(usize::from(["std", "core"].contains(path.first()?)))
    else {
        return None;
    };
    let float = [F32, F64].into_iter().find(|float| float.name() == *ty)?;
    let value = match rest {
        ["NAN"] => f64::NAN,
        ["INFINITY"] => f64::INFINITY,
        ["NEG_INFINITY"] => f64::NEG_INFINITY,
        ["EPSILON"] => float.epsilon(),
        ["MAX"] => float.greatest(),
        ["MIN"] => -float.greatest(),
        ["MIN_POSITIVE"] => float.least_normal(),
        ["consts", "PI"] => consts::PI,
        ["consts", "TAU"] => consts::TAU,
        ["consts", "E"] => consts::E,
        ["consts", "LN_2"] => consts::LN_2,
        ["consts", "LN_10"] => consts::LN_10,
        ["consts", "SQRT_2"] => consts::SQRT_2,
        ["consts", "FRAC_PI_2"] => consts::FRAC_PI_2,
        _ => return None,
    };
    Some((value, float))
}
