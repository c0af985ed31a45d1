//! Tells which function of today's source a record is about, if any.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use ofp_core::model::flow::{Description, Program};
use ofp_core::model::stored::{Chunk, Encoded, Entry};
use ofp_core::model::{Function, Wire};
use ofp_syntax::Definitions;

use crate::index::{local_path, name_of};

/// How a recorded function stands to the source.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It is the function with this index.
    Current(usize),
    /// It has changed or gone. If a source function has its path, this is that one's index.
    Stale(Option<usize>),
}

pub struct Known {
    pub description: Description,
    pub standing: Standing,
}

/// The package whose records are wanted.
pub struct Package {
    pub name: String,
    pub dir: PathBuf,
}

impl Package {
    fn at(dir: &Path) -> Self {
        let name = || {
            let manifest = std::fs::read_to_string(dir.join("Cargo.toml")).ok()?;
            let manifest: toml_edit::DocumentMut = manifest.parse().ok()?;
            Some(manifest.get("package")?.get("name")?.as_str()?.to_owned())
        };
        Self {
            name: name().unwrap_or_default(),
            dir: canonical(dir),
        }
    }
}

pub struct Identities {
    pub package: Package,
    /// Where the project was when a record's executable was built, and where it is now. Cargo does
    /// not build it again after a move.
    moves: Vec<(PathBuf, PathBuf)>,
    /// The source functions, and then the others that are current.
    pub functions: Vec<Function>,
    pub sources: usize,
    /// By the compiler's path, then by description.
    known: HashMap<String, Vec<(Encoded, Known)>>,
    definitions: HashMap<PathBuf, Definitions>,
}

fn canonical(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref()
        .canonicalize()
        .unwrap_or_else(|_| path.as_ref().into())
}

impl Identities {
    pub fn new(package_dir: &Path, functions: Vec<Function>) -> Self {
        let sources = functions.len();
        Self {
            package: Package::at(package_dir),
            moves: Vec::new(),
            functions,
            sources,
            known: HashMap::new(),
            definitions: HashMap::new(),
        }
    }

    pub fn of(&self, entry: &Entry) -> Option<&Known> {
        let mut known = self.known.get(&entry.path)?.iter();
        known
            .find(|(encoded, _)| *encoded == entry.description)
            .map(|(_, known)| known)
    }

    /// What the package defines, as it was read to judge the records. Empty if none was its own.
    pub fn take_definitions(&mut self) -> Definitions {
        (self.definitions.remove(&self.package.dir)).unwrap_or_default()
    }

    /// The data flow of each source function that is recorded as it is now, once for each build.
    pub fn into_programs(self) -> Vec<(usize, Program)> {
        let known = self.known.into_values().flatten();
        let current = known.filter_map(|(_, known)| match known.standing {
            Standing::Current(index) if index < self.sources => {
                Some((index, known.description.program))
            }
            _ => None,
        });
        current.collect()
    }

    /// Whether the function with this index belongs to the package.
    pub fn is_own(&self, index: usize) -> bool {
        index < self.sources || canonical(&self.functions[index].package_dir) == self.package.dir
    }

    pub fn learn<'a>(&mut self, chunks: impl IntoIterator<Item = &'a Chunk>) {
        let mut entries: Vec<&Entry> = chunks
            .into_iter()
            .flat_map(|chunk| &chunk.entries)
            .collect();
        entries.sort_by_key(|entry| &entry.path);
        let recorded: HashSet<String> = entries.iter().map(|entry| readable(&entry.path)).collect();
        let mut new: Vec<(&Entry, Description)> = Vec::new();
        for entry in entries {
            let mut namesakes = new
                .iter()
                .rev()
                .take_while(|(other, _)| other.path == entry.path);
            if self.of(entry).is_none()
                && !namesakes.any(|(other, _)| other.description == entry.description)
            {
                new.extend(Description::decode(&entry.description.0).map(|it| (entry, it)));
            }
        }
        new.iter()
            .for_each(|(_, description)| self.note_move(description));
        for (entry, mut description) in new {
            self.relocate(&mut description.function);
            let standing = self.judge(&readable(&entry.path), &description, &recorded);
            if let Standing::Current(index) = standing {
                // The attribute has also read the callees, and knows which have effects.
                let sites = self.functions[index].sites.iter_mut();
                for (site, described) in sites.zip(&description.function.sites) {
                    site.repeatable &= described.repeatable;
                }
            }
            let known = (
                entry.description.clone(),
                Known {
                    description,
                    standing,
                },
            );
            self.known
                .entry(entry.path.clone())
                .or_default()
                .push(known);
        }
    }

    /// Notes that the project has moved, if this is a function of the package in another folder.
    fn note_move(&mut self, description: &Description) {
        let (mut from, mut to) = (
            Path::new(&description.function.package_dir),
            &*self.package.dir,
        );
        if description.package != self.package.name || canonical(from) == to {
            return;
        }
        while let (Some(above_from), Some(above_to)) = (from.parent(), to.parent())
            && from.file_name() == to.file_name()
        {
            (from, to) = (above_from, above_to);
        }
        let found = (from.to_owned(), to.to_owned());
        if !self.moves.contains(&found) {
            self.moves.push(found);
        }
    }

    /// Gives a function the paths that it has now.
    fn relocate(&self, function: &mut Function) {
        for path in [&mut function.package_dir, &mut function.file] {
            let now = self.moves.iter().find_map(|(from, to)| {
                let inside = Path::new(path).strip_prefix(from).ok()?;
                to.join(inside).canonicalize().ok()
            });
            if let Some(now) = now {
                *path = now.to_string_lossy().into_owned();
            }
        }
    }

    fn judge(
        &mut self,
        path: &str,
        description: &Description,
        recorded: &HashSet<String>,
    ) -> Standing {
        let function = &description.function;
        let package_dir = canonical(&function.package_dir);
        let sources = if package_dir == self.package.dir {
            &self.functions[..self.sources]
        } else {
            &[]
        };
        let definitions = self
            .definitions
            .entry(package_dir)
            .or_insert_with_key(|dir| Definitions::of_package(dir));
        let stale = Standing::Stale(sources.iter().position(|source| source.path == path));
        let context = definitions.renewed(&function.path, &description.context);
        if context.used != description.context.used {
            return stale;
        }
        let is_twin = |source: &Function| {
            source.fingerprint == function.fingerprint
                && name_of(&source.path) == name_of(&function.path)
        };
        let is_elsewhere = |source: &Function| canonical(&source.file) != Path::new(&function.file);
        // A function keeps its records under another crate name. It keeps them when it moves too,
        // unless another has records under that path.
        let is_candidate = |source: &Function| {
            let is_in_place = local_path(&source.path) == local_path(path) && !is_elsewhere(source);
            let has_moved = !(description.generated || recorded.contains(&source.path));
            is_twin(source) && (source.path == path || is_in_place || has_moved)
        };
        let distance = |source: &Function| {
            (
                source.path != path,
                is_elsewhere(source),
                source.span.start.0.abs_diff(function.span.start.0),
            )
        };
        let candidates = sources
            .iter()
            .enumerate()
            .filter(|(_, source)| is_candidate(source));
        if let Some((index, _)) = candidates.min_by_key(|(_, source)| distance(source)) {
            return Standing::Current(index);
        }
        let is_in_doc_test = ["rust_out::", "doctest_bundle_"]
            .iter()
            .any(|name| path.starts_with(name));
        let is_superseded = !description.generated && sources.iter().any(is_twin);
        if is_in_doc_test || is_superseded || context.origin != description.context.origin {
            return stale;
        }
        let mut function = Function {
            path: path.into(),
            ..function.clone()
        };
        function
            .sites
            .iter_mut()
            .for_each(|site| site.replaceable = false);
        let is_same = |other: &Function| {
            (&other.path, other.fingerprint, &other.file)
                == (&function.path, function.fingerprint, &function.file)
        };
        let known = self.functions[self.sources..]
            .iter()
            .position(is_same)
            .map(|index| self.sources + index);
        Standing::Current(known.unwrap_or_else(|| {
            self.functions.push(function);
            self.functions.len() - 1
        }))
    }
}

/// Module path, type and name, from the compiler's name for a closure inside the function.
fn readable(type_name: &str) -> String {
    let path = type_name
        .split("::__OFP_FUNCTION")
        .next()
        .unwrap_or_default();
    let (mut plain, mut depth, mut start) = (String::new(), 0, 0);
    for (at, letter) in path.char_indices() {
        match (letter, depth) {
            ('<', 0) => (depth, start) = (1, at + 1),
            ('<', _) => depth += 1,
            ('>', 1) => {
                // `<Type as Trait>` and `<impl Trait for Type>` stand for the type; `<T>` for nothing.
                let inside = &path[start..at];
                let ty = inside
                    .rsplit(" for ")
                    .next()
                    .unwrap_or(inside)
                    .trim_start_matches("impl ");
                let ty = ty
                    .split(['<'])
                    .next()
                    .unwrap_or(ty)
                    .split(" as ")
                    .next()
                    .unwrap_or(ty);
                let ty = ty.trim_start_matches('&').trim_start_matches("mut ");
                match plain.as_str() {
                    "" => plain += ty,
                    before if before.ends_with("::") => {
                        plain += ty.rsplit("::").next().unwrap_or(ty)
                    }
                    _ => {}
                }
                depth = 0;
            }
            ('>', 2..) => depth -= 1,
            (_, 0) => plain.push(letter),
            _ => {}
        }
    }
    // The body of an `async fn` is a closure to the compiler.
    plain.replace("::{{closure}}", "").replace("r#", "")
}

#[cfg(test)]
mod tests {
    use super::readable;

    #[test]
    fn compiler_names_become_paths() {
        for (name, path) in [
            ("a::b::f", "a::b::f"),
            ("a::f::{{closure}}", "a::f"),
            ("a::Grid<T, N>::f", "a::Grid::f"),
            ("<a::Grid<T> as b::Mul<f64>>::f", "a::Grid::f"),
            ("<&a::Grid as b::Neg>::f", "a::Grid::f"),
            ("a::m::<impl b::Mul<a::Grid> for f64>::f", "a::m::f64::f"),
            ("a::m::<impl a::Grid>::f", "a::m::Grid::f"),
        ] {
            assert_eq!(
                readable(&format!("{name}::__OFP_FUNCTION::{{{{closure}}}}")),
                path
            );
        }
    }
}
