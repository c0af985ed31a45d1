//! Works out the changes that leave a package with a given set of patches.
//!
//! Which function has which module is the only input. The attributes, indexes and `mod` lines all
//! follow from it, so the same code adds, renews, removes and tidies, and is idle when run twice.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Folder, Module, checksum, index, root};
use crate::edit::{self, Change, Replacement};
use crate::index::{Guarded, PATCHES, SourceFile, Sources, local_path};
use crate::output::problem;

/// What is to become of one function's patch.
pub enum Order {
    /// It gets this module, under this name.
    Write(String, Module),
    /// It gets none.
    Remove,
}

/// The patches that a package is to have.
pub struct Plan<'a> {
    /// Its source.
    pub sources: &'a Sources,
    /// Its patches folder.
    pub folder: &'a Folder,
    /// By index into the source's functions. The others keep what they have.
    pub orders: BTreeMap<usize, Order>,
    /// Whether to delete the modules that were orphans already.
    pub sweep: bool,
}

/// The generated modules that no attribute names.
pub fn orphans<'a>(sources: &Sources, folder: &'a Folder) -> Vec<&'a str> {
    let patches = sources.functions.iter().map(|g| &g.function.options.patch);
    let held = sources.held_by_macros.iter().map(|(name, _)| name);
    let named: BTreeSet<_> = patches.flatten().chain(held).collect();
    let modules = folder.modules.iter();
    let orphans = modules.filter(|(name, module)| module.is_generated() && !named.contains(name));
    orphans.map(|(name, _)| name.as_str()).collect()
}

/// Edits to the user's own files, gathered so that each file is written once.
type Edits<'a> = BTreeMap<&'a Path, (&'a SourceFile, Vec<Replacement>)>;

fn add<'a>(edits: &mut Edits<'a>, file: &'a SourceFile, replacement: Option<Replacement>) {
    if let Some(replacement) = replacement {
        let (_, list) = edits.entry(&file.path).or_insert((file, Vec::new()));
        list.push(replacement);
    }
}

impl<'a> Plan<'a> {
    /// The plan that changes no patch, and only mends the wiring.
    pub fn new(sources: &'a Sources, folder: &'a Folder) -> Self {
        Self {
            sources,
            folder,
            orders: BTreeMap::new(),
            sweep: false,
        }
    }

    /// The name of the module that a function ends up with.
    pub fn name_for(&self, function: usize) -> Option<&String> {
        match self.orders.get(&function) {
            Some(Order::Write(name, _)) => Some(name),
            Some(Order::Remove) => None,
            None => self.sources.functions[function]
                .function
                .options
                .patch
                .as_ref(),
        }
    }

    /// Whether a new module may take this name: no function has it, and any file of that name is
    /// an untouched patch. Case is ignored, as some file systems do.
    pub fn is_free(&self, name: &str) -> bool {
        let mut files = self.folder.modules.iter();
        let is_in_the_way = |(other, module): (&String, &Module)| {
            other.eq_ignore_ascii_case(name) && (other != name || !module.is_untouched())
        };
        !self.named().any(|other| other == name) && !files.any(is_in_the_way)
    }

    fn named(&self) -> impl Iterator<Item = &String> {
        let names = (0..self.sources.functions.len()).filter_map(|f| self.name_for(f));
        names.chain(self.sources.held_by_macros.iter().map(|(name, _)| name))
    }

    fn written(&self) -> impl Iterator<Item = (&String, &Module)> {
        self.orders.values().filter_map(|order| match order {
            Order::Write(name, module) => Some((name, module)),
            Order::Remove => None,
        })
    }

    /// Every module that ends up named by an attribute, and exists.
    fn wired(&self) -> BTreeMap<&String, &Module> {
        let kept = self
            .named()
            .filter_map(|name| self.folder.modules.get_key_value(name));
        kept.chain(self.written()).collect()
    }

    /// The generated modules that this plan lets go of. Those that are untouched are deleted.
    pub fn released(&self) -> Vec<(&'a String, &'a Module)> {
        let (wired, orphans) = (self.wired(), orphans(self.sources, self.folder));
        let is_released = |(name, module): &(&String, &Module)| {
            let was_orphan = orphans.contains(&name.as_str());
            module.is_generated() && !wired.contains_key(name) && (self.sweep || !was_orphan)
        };
        self.folder.modules.iter().filter(is_released).collect()
    }

    /// The changes, modules first.
    pub fn changes(&self) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for (name, module) in self.written() {
            let old = self.folder.modules.get(name).map(|old| &old.text);
            changes.extend(self.generated(self.folder.path_of(name), old, &module.text));
        }
        let mut edits = Edits::new();
        let wired = self.wired();
        self.indexes(&wired, &mut changes, &mut edits)?;
        let relied_on: Vec<_> = wired.values().flat_map(|m| m.callees()).collect();
        for (index, guarded) in self.sources.functions.iter().enumerate() {
            let edit = attribute(guarded, self.name_for(index), &relied_on);
            add(&mut edits, &guarded.file, edit);
        }
        changes.extend(edits.into_values().map(|(file, replacements)| Change {
            path: file.path.clone(),
            before: Some(file.text.clone()),
            after: Some(edit::replace(&file.text, replacements)),
        }));
        let deleted = self
            .released()
            .into_iter()
            .filter(|(_, m)| m.is_untouched());
        changes.extend(deleted.map(|(name, m)| deletion(self.folder.path_of(name), &m.text)));
        Ok(changes)
    }

    /// Writes a file of OFP's own, unless it differs in layout alone. Line endings follow the user's.
    fn generated(&self, path: PathBuf, old: Option<&String>, new: &str) -> Option<Change> {
        let model = old.or(self.sources.roots.first().map(|root| &root.file.text));
        let newline = model.map_or("\n", |text| edit::newline_at(text, 0));
        let differs = old.is_none_or(|old| checksum::of(old) != checksum::of(new));
        differs.then(|| Change {
            path,
            before: old.cloned(),
            after: Some(new.replace('\n', newline)),
        })
    }

    fn entries(&self, root: usize, wired: &BTreeMap<&String, &Module>) -> index::Entries {
        let functions = self.sources.functions.iter().enumerate();
        let uses = functions.flat_map(|(index, guarded)| {
            let uses = guarded.uses.iter().filter(|used| used.root == root);
            uses.filter_map(move |used| Some((self.name_for(index)?, used.cfgs.clone())))
        });
        let held = self.sources.held_by_macros.iter().filter(|h| h.1 == root);
        let mut entries = index::Entries::new();
        for (name, cfgs) in uses.chain(held.map(|(name, _)| (name, None))) {
            if wired.contains_key(name) {
                let known = entries.entry(name.clone()).or_insert(cfgs.clone());
                known.take_if(|known| Some(&*known) != cfgs.as_ref());
            }
        }
        entries
    }

    /// Whether an index holds only what OFP writes, so that it may be replaced.
    fn is_untouched(&self, index: &str) -> bool {
        let is_patch = |name: &&str| {
            self.folder
                .modules
                .get(*name)
                .is_none_or(Module::is_generated)
        };
        index::modules(index).is_some_and(|names| names.iter().all(is_patch))
    }

    fn indexes(
        &self,
        wired: &BTreeMap<&String, &Module>,
        changes: &mut Vec<Change>,
        edits: &mut Edits<'a>,
    ) -> Result<()> {
        let directory = &self.folder.directory;
        let mut unused = self.folder.indexes.clone();
        for (number, root) in self.sources.roots.iter().enumerate() {
            let entries = self.entries(number, wired);
            let name = index::file_name(root, self.sources);
            let path = directory.join(&name);
            let declared = root.declaration.as_ref().map(|d| d.index.as_deref());
            let is_users = root.directory.join(format!("{PATCHES}.rs")).exists()
                || declared.is_some_and(|index| index.is_none_or(|index| !self.may_own(index)));
            if entries.is_empty() {
                add(
                    edits,
                    &root.file,
                    root::declare(root, None).filter(|_| !is_users),
                );
                continue;
            }
            let (old, new) = (unused.remove(&name), index::render(&entries));
            if let Some(change) = self.generated(path.clone(), old.as_ref(), &new) {
                if is_users || !self.may_own(&path) {
                    let place = if self.may_own(&path) {
                        &root.file.path
                    } else {
                        &path
                    };
                    return Err(problem(
                        format!(
                            "the module `{PATCHES}` holds code that cargo ofp did not write \
                             (see {}), so nothing was changed",
                            place.display()
                        ),
                        "move your own code to a module of another name",
                    ));
                }
                changes.push(change);
            }
            add(edits, &root.file, root::declare(root, Some(&path)));
        }
        unused.retain(|_, text| self.is_untouched(text));
        changes.extend(
            unused
                .iter()
                .map(|(name, text)| deletion(directory.join(name), text)),
        );
        Ok(())
    }

    /// Whether this place for an index is free, or holds an untouched one.
    fn may_own(&self, path: &Path) -> bool {
        let mut indexes = self.folder.indexes.iter();
        let known = indexes.find(|(name, _)| self.folder.directory.join(name) == path);
        known.map_or(!path.exists(), |(_, text)| self.is_untouched(text))
    }
}

fn deletion(path: PathBuf, text: &str) -> Change {
    Change {
        path,
        before: Some(text.to_owned()),
        after: None,
    }
}

fn attribute(
    guarded: &Guarded,
    patch: Option<&String>,
    relied_on: &[&(String, u64)],
) -> Option<Replacement> {
    let function = &guarded.function;
    let options = &function.options;
    // An old value stays while any patch has it, so that the build goes on objecting to that patch.
    let kept = options
        .relied_on
        .filter(|old| relied_on.iter().any(|(_, f)| f == old));
    let is_needed = relied_on.iter().any(|(path, fingerprint)| {
        *fingerprint == function.fingerprint && local_path(path) == local_path(&function.path)
    });
    let mark = kept.or(is_needed.then_some(function.fingerprint));
    let mut arguments = Vec::new();
    if patch != options.patch.as_ref() {
        arguments.push(("patch", patch.cloned()));
    }
    if mark != options.relied_on {
        arguments.push(("relied_on", mark.map(|mark| format!("{mark:016x}"))));
    }
    guarded.with_arguments(&arguments)
}
