//! Resolves names as the compiler does, as far as items and `use` declarations show them.

use std::collections::{BTreeMap, VecDeque};

use syn::{Item, UseTree, Visibility};

use crate::index::Placed;

/// The types of numbers and truth values.
pub const PRIMITIVES: [&str; 15] = [
    "f64", "f32", "bool", "usize", "isize", "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64",
    "u128", "i128",
];

/// What a name stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The module with this path.
    Module(String),
    /// The item with this index.
    Item(usize),
    /// This path in another crate.
    Foreign(String),
}

/// Who may use a name.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Access {
    Module,
    Crate,
    Everyone,
}

#[derive(Clone)]
struct Named {
    target: Target,
    access: Access,
    is_from_a_glob: bool,
}

/// One leaf of a `use` declaration.
struct Import<'a> {
    module: &'a str,
    path: Vec<String>,
    /// `None` for a glob.
    name: Option<String>,
    access: Access,
}

/// A name, and whether it is that of a value rather than of a type or a module.
type Key = (String, bool);

/// The names of each module of one crate.
#[derive(Default)]
pub struct Names {
    modules: BTreeMap<String, BTreeMap<Key, Named>>,
    /// For each module, the modules of other crates whose names it imports with `*`.
    pub foreign_globs: BTreeMap<String, Vec<String>>,
    /// What a name stands for only because it came first, as when a `cfg` chooses among several.
    pub contested: Vec<Target>,
}

fn access(visibility: &Visibility) -> Access {
    match visibility {
        Visibility::Public(_) => Access::Everyone,
        Visibility::Restricted(to) if to.path.is_ident("crate") => Access::Crate,
        _ => Access::Module,
    }
}

/// The path of each leaf of a tree, and the name that it gets; `None` for a glob.
fn leaves(tree: &UseTree, mut path: Vec<String>) -> Vec<(Vec<String>, Option<String>)> {
    let (name, renamed) = match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            return leaves(&step.tree, path);
        }
        UseTree::Group(group) => {
            return group
                .items
                .iter()
                .flat_map(|it| leaves(it, path.clone()))
                .collect();
        }
        UseTree::Glob(_) => return vec![(path, None)],
        UseTree::Name(leaf) => (&leaf.ident, None),
        UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
    };
    path.extend((name != "self").then(|| name.to_string()));
    let name = renamed.or_else(|| path.last().cloned());
    vec![(path, name)]
}

/// Whether `module` is `outer`, or lies in it.
pub fn is_within(module: &str, outer: &str) -> bool {
    module
        .strip_prefix(outer)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

impl Names {
    /// Binds the items, and follows imports until nothing is added. In edition 2015, which
    /// `is_old`, an import starts at the crate's root.
    pub fn of(items: &[&Placed], is_old: bool) -> Self {
        let (mut names, mut imports) = (Self::default(), Vec::new());
        for (index, Placed { module, item, .. }) in items.iter().enumerate() {
            let own = Target::Item(index);
            let (name, visibility, is_value, target) = match item {
                Item::Struct(it) => (&it.ident, &it.vis, false, own),
                Item::Enum(it) => (&it.ident, &it.vis, false, own),
                Item::Type(it) => (&it.ident, &it.vis, false, own),
                Item::Trait(it) => (&it.ident, &it.vis, false, own),
                Item::Fn(it) => (&it.sig.ident, &it.vis, true, own),
                Item::Const(it) => (&it.ident, &it.vis, true, own),
                Item::Mod(it) => (
                    &it.ident,
                    &it.vis,
                    false,
                    Target::Module(format!("{module}::{}", it.ident)),
                ),
                Item::ExternCrate(it) => {
                    let name = it.rename.as_ref().map_or(&it.ident, |(_, name)| name);
                    (name, &it.vis, false, Target::Foreign(it.ident.to_string()))
                }
                Item::Use(it) => {
                    for (mut path, name) in leaves(&it.tree, Vec::new()) {
                        let is_relative = path
                            .first()
                            .is_some_and(|it| ["self", "super", "crate"].contains(&&**it));
                        if is_old && !is_relative {
                            path.insert(0, String::new());
                        }
                        imports.push(Import {
                            module,
                            path,
                            name,
                            access: access(&it.vis),
                        });
                    }
                    continue;
                }
                _ => continue,
            };
            let binding = Named {
                target,
                access: access(visibility),
                is_from_a_glob: false,
            };
            names.bind(module, (name.to_string(), is_value), binding);
        }
        // A name is taken for another crate's only once no glob can bring it.
        for may_be_foreign in [false, true] {
            while imports
                .iter()
                .filter(|it| names.import(it, may_be_foreign))
                .count()
                > 0
            {}
        }
        names
    }

    fn bind(&mut self, module: &str, key: Key, new: Named) -> bool {
        let names = self.modules.entry(module.into()).or_default();
        let is_rival =
            |old: &&Named| !old.is_from_a_glob && !new.is_from_a_glob && old.target != new.target;
        if let Some(old) = names.get(&key).filter(is_rival)
            && !self.contested.contains(&old.target)
        {
            self.contested.push(old.target.clone());
        }
        let is_stronger = |old: &Named| {
            old.is_from_a_glob
                && (!new.is_from_a_glob || old.target == new.target && new.access > old.access)
        };
        names.get(&key).is_none_or(is_stronger) && {
            names.insert(key, new);
            true
        }
    }

    /// Whether it added a name.
    fn import(&mut self, import: &Import<'_>, may_be_foreign: bool) -> bool {
        let &Import { module, access, .. } = import;
        let find = |is_value| {
            // A path of one unknown word can only be a crate.
            let word = import
                .path
                .iter()
                .filter(|it| !it.is_empty())
                .collect::<Vec<_>>();
            let whole_crate = || match word[..] {
                [name] if !name.starts_with(char::is_uppercase) => {
                    Some((Target::Foreign(name.clone()), import.path.len()))
                }
                _ => None,
            };
            let found = self
                .resolve(module, &import.path, is_value)
                .or_else(whole_crate);
            let found = found.filter(|(target, taken)| {
                *taken == import.path.len()
                    && (may_be_foreign || !matches!(target, Target::Foreign(_)))
            });
            found.map(|(target, _)| target)
        };
        let mut new = Vec::new();
        match (&import.name, find(false)) {
            (Some(name), as_type) => {
                for (target, is_value) in [(as_type, false), (find(true), true)] {
                    let binding = target.map(|target| Named {
                        target,
                        access,
                        is_from_a_glob: false,
                    });
                    new.extend(binding.map(|binding| ((name.clone(), is_value), binding)));
                }
            }
            (None, Some(Target::Module(from))) => {
                let all = self.modules.get(&from).into_iter().flatten();
                for (key, it) in
                    all.filter(|(_, it)| it.access > Access::Module || is_within(module, &from))
                {
                    let access = if it.access < access {
                        it.access
                    } else {
                        access
                    };
                    new.push((
                        key.clone(),
                        Named {
                            target: it.target.clone(),
                            access,
                            is_from_a_glob: true,
                        },
                    ));
                }
            }
            (None, Some(Target::Foreign(from))) => self
                .foreign_globs
                .entry(module.into())
                .or_default()
                .push(from),
            _ => {}
        }
        new.into_iter()
            .map(|(key, binding)| self.bind(module, key, binding))
            .filter(|is_new| *is_new)
            .count()
            > 0
    }

    /// What the start of a path means in `module`, and how many segments that takes. An empty
    /// first segment stands for the crate's root, or else another crate.
    pub fn resolve(
        &self,
        module: &str,
        path: &[String],
        is_value: bool,
    ) -> Option<(Target, usize)> {
        // After `use std::f64`, the word alone is still the type.
        if matches!(path, [word] if PRIMITIVES.contains(&word.as_str())) {
            return None;
        }
        let mut at = module.to_owned();
        for (index, segment) in path.iter().enumerate() {
            let is_last = index + 1 == path.len();
            let bound = self
                .modules
                .get(&at)
                .and_then(|names| names.get(&(segment.clone(), is_value && is_last)));
            let is_first = index == usize::from(path[0].is_empty());
            match (segment.as_str(), bound.map(|binding| &binding.target)) {
                ("crate" | "", _) => at = "crate".into(),
                ("self", _) => {}
                ("super", _) => at = at.rsplit_once("::")?.0.into(),
                (_, Some(Target::Module(inner))) => at.clone_from(inner),
                (_, Some(item @ Target::Item(_))) => return Some((item.clone(), index + 1)),
                (_, Some(Target::Foreign(start))) => {
                    let whole = [std::slice::from_ref(start), &path[index + 1..]].concat();
                    return Some((Target::Foreign(whole.join("::")), path.len()));
                }
                (name, None) if is_first && !is_last && !name.starts_with(char::is_uppercase) => {
                    return Some((Target::Foreign(path[index..].join("::")), path.len()));
                }
                _ => return None,
            }
        }
        Some((Target::Module(at), path.len()))
    }

    /// The trait of an arithmetic operator that `use std::ops::*` brings into `module`.
    pub fn operator(&self, module: &str, name: &str) -> Option<Target> {
        let is_operator =
            ["Add", "Sub", "Mul", "Div", "Rem", "Neg"].contains(&name.trim_end_matches("Assign"));
        let mut globs = self
            .foreign_globs
            .get(module)
            .filter(|_| is_operator)?
            .iter();
        let from = globs.find(|it| ["std::ops", "core::ops"].contains(&it.as_str()))?;
        Some(Target::Foreign(format!("{from}::{name}")))
    }

    /// The shortest path to each item that other crates can name; or, for a program, that all of
    /// its own modules can.
    pub fn open_paths(&self, is_program: bool) -> BTreeMap<usize, String> {
        let (mut paths, mut seen) = (BTreeMap::new(), vec!["crate"]);
        let mut pending = VecDeque::from([("crate", "crate".to_owned())]);
        while let Some((module, path)) = pending.pop_front() {
            let least = match (is_program, module) {
                (false, _) => Access::Everyone,
                (true, "crate") => Access::Module,
                (true, _) => Access::Crate,
            };
            let names = self.modules.get(module).into_iter().flatten();
            for ((name, _), binding) in
                names.filter(|((name, _), it)| it.access >= least && name != "_")
            {
                match &binding.target {
                    Target::Item(item) => {
                        _ = paths.entry(*item).or_insert(format!("{path}::{name}"))
                    }
                    Target::Module(inner) if !seen.contains(&inner.as_str()) => {
                        seen.push(inner);
                        pending.push_back((inner, format!("{path}::{name}")));
                    }
                    _ => {}
                }
            }
        }
        paths
    }
}
