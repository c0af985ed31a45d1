//! `ofp-accepted.toml`: the findings that a team has dismissed in functions without the attribute.
//!
//! An entry names a function by its path and the fingerprint of its code, and by no line. So it
//! holds when lines move or are formatted, and lapses when the code changes.

use std::path::{Path, PathBuf};

use anyhow::Result;
use ofp_core::model::Function;
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, value};

use crate::edit::{self, Change};
use crate::index::local_path;
use crate::output::problem;
use crate::workspace::{Workspace, real_path};

/// Its name, in the workspace's root.
pub const FILE: &str = "ofp-accepted.toml";
const VERSION: i64 = 1;
const LIST: &str = "accepted";
const KEYS: [&str; 4] = ["package", "function", "fingerprint", "reason"];
const HEADER: &str =
    "# Findings that `cargo ofp scan --check` lets pass, each until its function changes.\n";

/// One entry.
#[derive(Clone, PartialEq)]
struct Acceptance {
    package: String,
    function: String,
    fingerprint: u64,
    reason: String,
}

impl Acceptance {
    fn read(table: &Table) -> Result<Self, String> {
        let [package, function, fingerprint, reason] = KEYS.map(|key| {
            let text = table.get(key).and_then(Item::as_str).map(String::from);
            text.ok_or(format!("an entry has no `{key}` in quotes"))
        });
        let (function, fingerprint) = (function?, fingerprint?);
        Ok(Self {
            package: package?,
            fingerprint: u64::from_str_radix(&fingerprint, 16)
                .map_err(|_| format!("the fingerprint of `{function}` is damaged"))?,
            function,
            reason: reason?,
        })
    }

    fn table(&self) -> Table {
        let fingerprint = format!("{:016x}", self.fingerprint);
        let values = [&self.package, &self.function, &fingerprint, &self.reason];
        KEYS.into_iter().zip(values.map(value)).collect()
    }

    fn names(&self, package: &str, function: &Function) -> bool {
        self.package == package && self.function == local_path(&function.path)
    }

    /// Whether none of the functions with its name has its code.
    fn has_lapsed(&self, all: &[Function]) -> bool {
        let is_it =
            |it: &Function| self.names(&self.package, it) && it.fingerprint == self.fingerprint;
        !all.iter().any(is_it)
    }
}

/// The file, with whatever people have written in it.
pub struct Acceptances {
    path: PathBuf,
    before: Option<String>,
    document: DocumentMut,
    /// The entries, in the document's order.
    all: Vec<Acceptance>,
}

impl Acceptances {
    /// Reads the workspace's, if it has any.
    pub fn of(workspace: &Workspace) -> Result<Self> {
        let path = workspace.root.join(FILE);
        let before = edit::read(&path)?;
        Self::parse(path, before)
    }

    fn parse(path: PathBuf, before: Option<String>) -> Result<Self> {
        let damaged = |why: String| {
            let remedy = "mend it by hand, or delete the entry and run `cargo ofp accept` again";
            problem(format!("{FILE}: {}", why.trim_end()), remedy)
        };
        let text = before.clone().filter(|it| !it.trim().is_empty());
        let text = text.unwrap_or(format!("{HEADER}version = {VERSION}\n"));
        let document = text.parse::<DocumentMut>();
        let document = document.map_err(|error| damaged(error.to_string()))?;
        match document.get("version").and_then(Item::as_integer) {
            Some(VERSION) => {}
            Some(other) => {
                let cause =
                    format!("{FILE} has version {other}, and this cargo-ofp reads {VERSION}");
                return Err(problem(cause, "update cargo-ofp"));
            }
            None => {
                return Err(damaged(format!(
                    "it does not start with `version = {VERSION}`"
                )));
            }
        }
        let all = match document.get(LIST).map(Item::as_array_of_tables) {
            Some(Some(tables)) => tables.iter().map(Acceptance::read).collect(),
            Some(None) => Err(format!("each entry must start with `[[{LIST}]]`")),
            None => Ok(Vec::new()),
        };
        Ok(Self {
            all: all.map_err(damaged)?,
            path,
            before,
            document,
        })
    }

    /// Gives each function its acceptance, current or lapsed, as if its attribute had that.
    pub fn apply(&self, workspace: &Workspace, functions: &mut [Function]) {
        for at in (0..functions.len()).filter(|_| !self.all.is_empty()) {
            let (function, mut packages) = (&functions[at], workspace.packages.iter());
            let folder = real_path(Path::new(&function.package_dir));
            let package = packages.find(|it| it.dir() == folder);
            let found = package.and_then(|it| self.of_function(&it.name, function, functions));
            let options = &mut functions[at].options;
            if let Some(found) = found.filter(|_| options.accept.is_none()) {
                options.accept = Some(found.reason.clone());
                options.accepted_at = Some(found.fingerprint);
            }
        }
    }

    fn of_function(&self, package: &str, own: &Function, all: &[Function]) -> Option<&Acceptance> {
        let named = || self.all.iter().filter(|it| it.names(package, own));
        let current = named().find(|it| it.fingerprint == own.fingerprint);
        current.or_else(|| named().find(|it| it.has_lapsed(all)))
    }

    /// Accepts one of `all` the functions of a package, in place of its earlier acceptance. The
    /// entries stay in order, so that two branches seldom add theirs at one place.
    pub fn add(&mut self, package: &str, function: &Function, all: &[Function], reason: &str) {
        let new = Acceptance {
            package: package.into(),
            function: local_path(&function.path).into(),
            fingerprint: function.fingerprint,
            reason: reason.into(),
        };
        let old = self.of_function(package, function, all);
        let old = self.all.iter().position(|it| Some(it) == old);
        let list = self
            .document
            .entry(LIST)
            .or_insert(ArrayOfTables::new().into());
        let Some(list) = list.as_array_of_tables_mut() else {
            return;
        };
        let (mut tables, mut table) = (Vec::from_iter(std::mem::take(list)), new.table());
        if let Some(at) = old {
            *table.decor_mut() = tables[at].decor().clone();
            (tables[at], self.all[at]) = (table, new);
        } else {
            let is_later =
                |it: &Acceptance| (&it.package, &it.function) > (&new.package, &new.function);
            let at = self.all.iter().position(is_later).unwrap_or(tables.len());
            tables.insert(at, table);
            self.all.insert(at, new);
        }
        tables.iter_mut().for_each(|it| it.set_position(None));
        list.extend(tables);
    }

    /// What is to be written, if anything was added.
    pub fn change(self) -> Option<Change> {
        let newline = edit::newline_at(self.before.as_deref().unwrap_or_default(), 0);
        let after = self
            .document
            .to_string()
            .replace("\r\n", "\n")
            .replace('\n', newline);
        (!self.all.is_empty() && self.before.as_ref() != Some(&after)).then_some(Change {
            path: self.path,
            before: self.before,
            after: Some(after),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As the first release with this file wrote it, with a comment added.
    const VERSION_1: &str = "version = 1\n\n# Ours.\n[[accepted]]\npackage = \"p\"\nfunction = \"V::mul\"\n\
        fingerprint = \"00000000000000aa\"\nreason = \"small\"\n";

    fn parsed(text: &str) -> Result<Acceptances> {
        Acceptances::parse(FILE.into(), Some(text.into()))
    }

    fn function(path: &str, fingerprint: u64) -> Function {
        Function {
            path: format!("p::{path}"),
            fingerprint,
            ..Function::default()
        }
    }

    #[test]
    fn a_namesake_has_no_share_in_an_acceptance() {
        let (file, all) = (
            parsed(VERSION_1).unwrap(),
            [0xaa, 0xbb].map(|it| function("V::mul", it)),
        );
        let found = |package, at: usize, all: &[Function]| {
            file.of_function(package, &all[at], all)
                .map(|it| it.fingerprint)
        };
        assert_eq!(found("p", 0, &all), Some(0xaa));
        assert_eq!((found("p", 1, &all), found("q", 0, &all)), (None, None));
        // Alone, the other is that function after a change.
        assert_eq!(found("p", 0, &all[1..]), Some(0xaa));
    }

    #[test]
    fn a_new_acceptance_replaces_a_lapsed_one_and_keeps_comments_and_line_endings() {
        let mut file = parsed(&format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))).unwrap();
        let all = [function("V::mul", 0xbb), function("A::f", 1)];
        all.iter()
            .for_each(|it| file.add("p", it, &all, "a \"known\" one"));
        let after = file.change().unwrap().after.unwrap();
        assert!(
            after.contains("# Ours.\r\n[[accepted]]\r\npackage = \"p\"\r\nfunction = \"V::mul\"")
        );
        let entries = parsed(&after).unwrap().all;
        assert_eq!(
            Vec::from_iter(entries.iter().map(|it| it.fingerprint)),
            [1, 0xbb]
        );
        assert_eq!(entries[1].reason, "a \"known\" one");
    }

    #[test]
    fn a_damaged_file_is_refused_with_the_cause() {
        for (text, said) in [
            (VERSION_1.replace("= 1", "= 2"), "update cargo-ofp"),
            (VERSION_1.replace("version = 1", ""), "`version = 1`"),
            (VERSION_1.replace("reason", "why"), "no `reason`"),
            (VERSION_1.replace("00aa", "zz"), "`V::mul` is damaged"),
            (VERSION_1.replace("# Ours.", "<<<<<<< HEAD"), "line 3"),
        ] {
            let error = parsed(&text).err().unwrap().to_string();
            assert!(error.contains(said), "{error}");
        }
    }
}
