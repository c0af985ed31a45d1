//! What the crates that a package depends on may touch, each judged as a whole.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::effects::OUTSIDE;

/// The libraries of a build.
pub struct Dependencies<'a> {
    /// The root file of each, by the name that code calls it.
    roots: &'a BTreeMap<String, PathBuf>,
    judged: BTreeMap<String, Option<&'static str>>,
}

/// The lines of code in a folder, up to the unit tests of each file.
fn code_in(folder: &Path, code: &mut String) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|it| it.is_dir())
            && !["tests", "examples", "benches", "bin", "target"]
                .iter()
                .any(|it| path.ends_with(it))
        {
            code_in(&path, code);
        } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("build.rs") {
            let text = fs::read_to_string(&path).unwrap_or_default();
            let lines = text
                .split("#[cfg(test)]\nmod tests {")
                .next()
                .unwrap_or_default()
                .lines();
            code.extend(
                lines
                    .filter(|line| !line.trim_start().starts_with("//"))
                    .flat_map(|line| [line, "\n"]),
            );
        }
    }
}

impl<'a> Dependencies<'a> {
    /// Judges none yet.
    pub fn new(roots: &'a BTreeMap<String, PathBuf>) -> Self {
        Self {
            roots,
            judged: BTreeMap::new(),
        }
    }

    /// What the crate with this name may touch. One that can be built without `std` is taken to
    /// compute only, unless it is made of bindings.
    pub fn touches(&mut self, name: &str) -> Option<&'static str> {
        if let Some(known) = self.judged.get(name) {
            return *known;
        }
        let (roots, root) = (self.roots, self.roots.get(name)?);
        self.judged.insert(name.into(), None);
        let is_bindings = name.ends_with("_sys") || ["libc", "winapi", "rustix"].contains(&name);
        let is_bare = |line: &str| line.contains("no_std") && !line.trim_start().starts_with("//");
        let mut code = String::new();
        if !fs::read_to_string(root)
            .unwrap_or_default()
            .lines()
            .any(is_bare)
        {
            code_in(root.parent()?, &mut code);
        }
        let imports: String = code
            .split("use std::{")
            .skip(1)
            .filter_map(|rest| rest.split(';').next())
            .collect();
        let is_used = |part: &str| {
            code.contains(&format!("std::{part}"))
                || crate::index::names_in(&imports).any(|it| it == part)
        };
        let touches = (is_bindings || code.contains("extern \"C\" {")).then_some("foreign code");
        let touches = touches.or(OUTSIDE
            .iter()
            .find(|(part, _)| is_used(part))
            .map(|(_, what)| *what));
        let mut used = roots
            .keys()
            .filter(|other| code.contains(&format!("{other}::")));
        let touches = touches.or_else(|| used.find_map(|other| self.touches(other)));
        self.judged.insert(name.into(), touches);
        touches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crate_touches_what_it_or_its_own_dependencies_do() {
        let folder = tempfile::tempdir().unwrap();
        let crates = [
            ("disk", "use std::{fmt,\n fs};"),
            ("wrapper", "pub use disk::save;"),
            ("maths", "/// std::fs::write\npub fn f() {}"),
            ("bare", "#![no_std]\n#[cfg(feature = \"std\")] use std::fs;"),
            ("gsl_sys", "#![no_std]"),
        ];
        let roots = crates.map(|(name, text)| {
            let root = folder.path().join(name).join("lib.rs");
            fs::create_dir(root.parent().unwrap()).unwrap();
            fs::write(&root, text).unwrap();
            (name.to_owned(), root)
        });
        let roots = roots.into();
        let mut dependencies = Dependencies::new(&roots);
        let touched = crates.map(|(name, _)| dependencies.touches(name));
        assert_eq!(
            touched,
            [
                Some("files"),
                Some("files"),
                None,
                None,
                Some("foreign code")
            ]
        );
    }
}
