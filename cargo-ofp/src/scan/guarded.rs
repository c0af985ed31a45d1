//! The guarded copy of a workspace, and its build.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::choose::Guard;
use super::drivers::Drivers;
use super::runtime;
use crate::arguments::CargoOptions;
use crate::compile::{self, BuildError, Built, Cargo};
use crate::edit;
use crate::output::{self, count};
use crate::scratch::tree::Content;
use crate::scratch::{Scratch, manifest};
use crate::testing::Suite;
use crate::toolchain::Toolchain;
use crate::workspace::real_path;

/// It goes on the line of the function's name, so that no line moves.
pub const ATTRIBUTE: &str = "#[::ofp_runtime::ofp_guard]          ";
/// The same for a function with vectors. It is as long, so that columns move alike.
const WITH_VECTORS: &str = "#[::ofp_runtime::ofp_guard(vectors)] ";
const _: () = assert!(ATTRIBUTE.len() == WITH_VECTORS.len());

/// What was found not to compile, so that the next scan need not find it again.
#[derive(Default, Deserialize, Serialize)]
pub struct LeftOut {
    /// The compiler's objection to each function, by [`key`].
    functions: BTreeMap<u64, String>,
    /// The functions that do not compile with `vectors`, and are tried without.
    without_vectors: BTreeSet<u64>,
    /// Its objection to each integration test, by its root file.
    pub tests: BTreeMap<PathBuf, String>,
    /// The hash of the copy without those tests. After any change they are tried again.
    hash: u64,
    /// The files outside the workspace that it does not compile without, and which are copied too.
    #[serde(default)]
    outside: BTreeSet<PathBuf>,
    /// The hash of each line of drivers that the compiler rejects.
    pub drivers: std::collections::BTreeSet<u64>,
    /// Its objection to the drivers as a whole, if no one line could be blamed.
    #[serde(skip)]
    pub all_drivers: Option<String>,
}

/// It changes when the function's text does.
fn key(guard: &Guard) -> u64 {
    let mut hasher = DefaultHasher::new();
    let lines = guard.file.lines(*guard.lines.start(), *guard.lines.end());
    (&guard.name, &guard.file.text[lines.unwrap_or_default()]).hash(&mut hasher);
    hasher.finish()
}

impl LeftOut {
    fn shows_vectors(&self, guard: &Guard) -> bool {
        guard.has_vectors && !self.without_vectors.contains(&key(guard))
    }

    /// Why the function has no attribute in the copy, if it has none.
    pub fn reason(&self, guard: &Guard) -> Option<&String> {
        (!self.functions.is_empty()).then(|| self.functions.get(&key(guard)))?
    }
}

/// The copy of a scan.
pub struct GuardedCopy<'a> {
    /// Where it is.
    pub scratch: &'a Scratch<'a>,
    /// The drivers that it gets.
    pub drivers: &'a Drivers,
}

/// A copy whose tests have been built.
pub struct Ready {
    /// Runs cargo on it.
    pub cargo: Cargo,
    /// What the build gave.
    pub built: Built,
    /// A hash of its files.
    pub hash: u64,
}

impl GuardedCopy<'_> {
    /// Builds the tests of `targets`, leaving out whatever does not compile with the attribute.
    pub fn build(
        &self,
        options: &CargoOptions,
        suite: &Suite,
        guards: &[Guard],
        left_out: &mut LeftOut,
    ) -> Result<Ready> {
        let toolchain = Toolchain::here()?;
        runtime::provide(self.scratch, toolchain, options.offline)?;
        let mut hash = self.write(guards, left_out)?;
        if hash != left_out.hash && !std::mem::take(&mut left_out.tests).is_empty() {
            hash = self.write(guards, left_out)?;
        }
        let cargo = self.cargo(options, toolchain)?;
        loop {
            left_out.hash = hash;
            let mut targets = suite.targets.clone();
            targets.extend(targets.is_empty().then(|| "--lib".into()));
            if left_out.all_drivers.is_none() {
                targets.extend(
                    self.drivers
                        .targets
                        .iter()
                        .filter(|it| !targets.contains(it))
                        .cloned()
                        .collect::<Vec<_>>(),
                );
            }
            let has = |flag: &str| targets.iter().any(|it| it == flag);
            let is_named = targets.iter().any(|it| it.starts_with("--test="));
            let is_covered =
                has("--tests") && !is_named && !self.scratch.workspace.has_unit_tests_off();
            let built = match is_covered {
                true => cargo.build_all_tests(suite.docs && has("--lib"))?,
                false => cargo.build_tests(&targets)?,
            };
            if built.errors.is_empty() {
                return Ok(Ready { cargo, built, hash });
            }
            let mut errors = built.errors;
            if self.scratch.gives_up_links(&errors) || self.brings_in(&errors, left_out) {
                hash = self.write(guards, left_out)?;
                continue;
            }
            let mut more = self.drivers.leave_out(self.scratch, &mut errors, left_out);
            // A constant that a driver makes fail is reported in the function too.
            errors.retain(|it| more == 0 || !it.rendered.contains("E0080"));
            more += self.leave_out(&errors, guards, left_out);
            if more == 0 && !self.drivers.targets.is_empty() && left_out.all_drivers.is_none() {
                (left_out.all_drivers, more) =
                    (errors.first().map(|it| it.headline().into()), errors.len());
            }
            if more == 0 {
                return Err(compile::tests_do_not_build(&errors));
            }
            let what = format!("without {} that the compiler rejects", count(more, "item"));
            output::status("Retrying", what);
            hash = self.write(guards, left_out)?;
        }
    }

    /// Notes each file of the user's that the compiler missed in the copy, and returns whether any is new.
    fn brings_in(&self, errors: &[BuildError], left_out: &mut LeftOut) -> bool {
        let (root, before) = (&self.scratch.workspace.root, left_out.outside.len());
        let missed = errors.iter().filter_map(BuildError::missed_file);
        let missed = missed.map(|path| real_path(&root.join(self.scratch.outward(path))));
        left_out
            .outside
            .extend(missed.filter(|path| path.is_file()));
        left_out.outside.len() > before
    }

    /// Blames the functions that the errors point into. Failing that, the loss of a `const`, a
    /// test that does not build anyway, or the functions in the same files. Returns how many.
    fn leave_out(&self, errors: &[BuildError], guards: &[Guard], left_out: &mut LeftOut) -> usize {
        let is_in = |guard: &Guard, error: &BuildError, anywhere: bool| {
            let file = self.scratch.inward(&guard.file.path);
            let mut places = error.places.iter();
            places.any(|(path, line)| *path == file && (anywhere || guard.lines.contains(line)))
        };
        let mut blame = |is_cause: &dyn Fn(&Guard, &BuildError) -> bool| {
            let count = |it: &LeftOut| it.functions.len() + it.without_vectors.len();
            let before = count(left_out);
            for guard in guards {
                match errors.iter().find(|error| is_cause(guard, error)) {
                    Some(_) if left_out.shows_vectors(guard) => {
                        _ = left_out.without_vectors.insert(key(guard))
                    }
                    Some(error) => {
                        _ = left_out
                            .functions
                            .entry(key(guard))
                            .or_insert_with(|| error.headline().into())
                    }
                    None => {}
                }
            }
            Some(count(left_out) - before).filter(|more| *more > 0)
        };
        let blamed = blame(&|guard, error| is_in(guard, error, false))
            .or_else(|| {
                blame(&|guard, e| guard.constness.is_some() && e.rendered.contains("E0015"))
            })
            .or_else(|| blame(&|guard, error| error.test.is_none() && is_in(guard, error, true)));
        blamed.unwrap_or_else(|| {
            let before = left_out.tests.len();
            for error in errors {
                if let Some(test) = &error.test {
                    let entry = left_out.tests.entry(self.scratch.outward(test));
                    entry.or_insert_with(|| error.headline().into());
                }
            }
            left_out.tests.len() - before
        })
    }

    fn cargo(&self, options: &CargoOptions, toolchain: &Toolchain) -> Result<Cargo> {
        // The copy's lock file has to gain the runtime. The user's is never written.
        let options = CargoOptions {
            locked: false,
            ..options.clone()
        };
        let (_, mut cargo) = self.scratch.cargo(&options, None)?;
        // Nobody debugs the copy, and no lint of the user's is meant for the attribute's code.
        let settings = ["profile.dev.debug=false", "profile.test.debug=false"];
        (cargo.flags).extend(settings.map(|setting| format!("--config={setting}").into()));
        toolchain.silence_lints(&mut cargo);
        cargo.environment.push(("CARGO_INCREMENTAL", "0".into()));
        cargo.environment.push(("OFP_RECORD", "scan".into()));
        Ok(cargo)
    }

    /// Brings the copy up to date, and returns a hash of it.
    pub fn write(&self, guards: &[Guard], left_out: &LeftOut) -> Result<u64> {
        self.write_with(Self::guarded_files(guards, left_out), left_out)
    }

    /// The same with these texts in place of the guarded ones.
    pub fn write_with(
        &self,
        mut files: BTreeMap<PathBuf, String>,
        left_out: &LeftOut,
    ) -> Result<u64> {
        self.declare_runtime(&mut files)?;
        self.drivers.add_to(self.scratch, &mut files, left_out)?;
        let emptied = left_out.tests.keys();
        let emptied = emptied.map(|path| {
            // The text stays, as a comment, so that a change to it shows in the hash.
            let text = fs::read_to_string(path).unwrap_or_default();
            (path.clone(), format!("// {text:?}\nfn main() {{}}\n"))
        });
        let texts = files.into_iter();
        let texts = texts.chain(emptied).map(|(path, text)| (path, Some(text)));
        let scratch = self.scratch;
        let mut tree = scratch.list(texts.collect())?;
        for path in left_out.outside.iter().filter(|path| path.is_file()) {
            (tree.entry(path.clone())).or_insert_with(|| Content::Same(path.clone()));
        }
        manifest::adapt(scratch, &mut tree, false, |path, manifest| {
            let is_scanned = (scratch.workspace.packages.iter()).any(|p| p.manifest_path == path);
            runtime::depend(manifest, scratch, is_scanned);
        });
        scratch.write(&tree)
    }

    fn guarded_files(guards: &[Guard], left: &LeftOut) -> BTreeMap<PathBuf, String> {
        let mut edits = BTreeMap::<_, (_, Vec<_>)>::new();
        for guard in guards.iter().filter(|guard| left.reason(guard).is_none()) {
            let file = &guard.file;
            let (_, edits) = edits.entry(&file.path).or_insert((&file.text, Vec::new()));
            let attribute = if left.shows_vectors(guard) {
                WITH_VECTORS
            } else {
                ATTRIBUTE
            };
            edits.push((guard.at..guard.at, attribute.into()));
            edits.extend(
                (guard.constness.clone()).map(|word| (word.clone(), " ".repeat(word.len()))),
            );
        }
        let edited = edits.into_iter();
        let edited = edited.map(|(path, (text, edits))| (path.clone(), edit::replace(text, edits)));
        edited.collect()
    }

    /// In edition 2015 a path that starts with `::` starts at the crate's root.
    fn declare_runtime(&self, files: &mut BTreeMap<PathBuf, String>) -> Result<()> {
        let old = self
            .scratch
            .workspace
            .packages
            .iter()
            .filter(|p| p.edition == "2015");
        let roots = old.flat_map(|package| &package.targets);
        for path in BTreeSet::from_iter(roots.map(|target| real_path(&target.src_path))) {
            let text = files.remove(&path).or(self.scratch.workspace.read(&path)?);
            let mut text = text.unwrap_or_default();
            if !text.contains("extern crate ofp_runtime") {
                text += "\nextern crate ofp_runtime;\n";
            }
            files.insert(path, text);
        }
        Ok(())
    }
}
