//! The copy in which changes are compiled and tested before the user's files get them.
//!
//! It shares the dependencies that the user has already built. Cargo would take the copy's
//! packages for the originals, and either's build for the other's, so they are given a profile
//! that differs in a way that does not matter: the limit on the number of codegen units.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::Result;

use super::tree::{self, Content};
use super::{Scratch, Texts, manifest};
use crate::arguments::CargoOptions;
use crate::compile::{self, BuildError, Cargo};
use crate::edit::{self, Change};
use crate::index;
use crate::output::{self, problem};
use crate::testing::{Results, Suite};
use crate::workspace::{Package, Workspace};

/// The user's workspace as it was when this was made, for changes to be tried on.
pub struct Trial<'w> {
    scratch: Scratch<'w>,
    options: &'w CargoOptions,
    timeout: Option<Duration>,
    /// Whether the user's own tests will run.
    has_tests: bool,
    /// Whether the changes are to be written as they are, if they pass.
    pub will_write: bool,
    /// What the user saves meanwhile must not be blamed on a change.
    sources: Texts,
    /// Whether the copy has links to all that lies around the original, and its build scripts run
    /// for every build; `None` until a build fails as if it lacked a file.
    is_surrounded: Cell<Option<bool>>,
    /// The names of the packages that have been copied.
    copied: RefCell<BTreeSet<String>>,
    built: OnceCell<(Workspace, Cargo)>,
}

impl<'w> Trial<'w> {
    /// Reads the sources, and copies nothing yet. `has_tests` says whether the user's will run.
    pub fn new(
        workspace: &'w Workspace,
        options: &'w CargoOptions,
        timeout: Option<Duration>,
        has_tests: bool,
    ) -> Result<Self> {
        let mut sources = Texts::new();
        for package in &workspace.packages {
            let files = index::scan(package)?.files.into_iter();
            sources.extend(files.map(|file| (file.path.clone(), Some(file.text.clone()))));
        }
        Ok(Self {
            scratch: Scratch::of(workspace, "ofp-trial"),
            options,
            timeout,
            has_tests,
            will_write: true,
            sources,
            is_surrounded: Cell::new(None),
            copied: RefCell::default(),
            built: OnceCell::new(),
        })
    }

    /// Gives the copy these changes and no others, and has `build` compile it. The errors name the
    /// user's files. It fails at once if the changes could not be written for good.
    pub fn build(
        &self,
        changes: &[Change],
        build: impl Fn(&Cargo) -> Result<Vec<BuildError>>,
    ) -> Result<Vec<BuildError>> {
        if self.will_write {
            edit::ensure_possible(changes)?;
        }
        let attempt = || self.lay(changes).and_then(|()| build(&self.cargo()?));
        let mut errors = attempt()?;
        if self.scratch.gives_up_links(&errors) {
            errors = attempt()?;
        }
        if self.is_surrounded.get().is_none() && errors.iter().any(|error| error.may_lack_a_file) {
            self.is_surrounded.set(Some(true));
            let now = attempt()?;
            if now
                .iter()
                .map(BuildError::headline)
                .eq(errors.iter().map(BuildError::headline))
            {
                self.is_surrounded.set(Some(false));
                self.lay(changes)?;
            }
            errors = now;
        }
        for (path, _) in errors.iter_mut().flat_map(|error| &mut error.places) {
            *path = self.scratch.outward(path);
        }
        Ok(errors)
    }

    /// The same, to build these tests.
    pub fn build_tests(&self, changes: &[Change], suite: &Suite) -> Result<Vec<BuildError>> {
        self.build(changes, |cargo| suite.build(cargo))
    }

    /// Runs tests on what was last built. See [`Suite::run`] for `first`.
    pub fn test(&self, suite: &Suite, first: Option<&Results>) -> Result<Results> {
        // Records of code that may not stay are kept from the user's.
        suite.record(&self.cargo()?, first, &self.scratch.folder)
    }

    /// Runs tests on the code as it is. They leave their records in `records`, if that is given.
    pub fn baseline(
        &self,
        suite: &Suite,
        first: Option<&Results>,
        records: Option<&Path>,
    ) -> Result<Results> {
        output::status("Testing", "a copy of the crate as it is");
        // Records are probed with the executable that wrote them, so no trial may replace it.
        let cargo = || self.cargo_for(records.is_some());
        let errors = self.build(&[], |_| suite.build(&cargo()?))?;
        if !errors.is_empty() {
            return Err(compile::tests_do_not_build(&errors));
        }
        let records = records.unwrap_or(&self.scratch.folder);
        suite.run(&cargo()?.recording_in(records), first)
    }

    /// Runs tests of the code as it is once more, and returns the folder with their records alone.
    pub fn replay(&self, suite: &Suite, first: &Results) -> Result<&Path> {
        self.lay(&[])?;
        suite.record(&self.cargo_for(true)?, Some(first), &self.scratch.folder)?;
        Ok(&self.scratch.folder)
    }

    /// The copy of a chosen package, once there has been a build.
    pub fn package(&self, original: &Package) -> Option<&Package> {
        let (workspace, _) = self.built.get()?;
        workspace.packages.iter().find(|p| p.name == original.name)
    }

    fn lay(&self, changes: &[Change]) -> Result<()> {
        let mut texts = self.sources.clone();
        for change in changes {
            let path = &change.path;
            if self.scratch.inward(path) == *path {
                return Err(problem(
                    format!("{} is not on the workspace's drive", path.display()),
                    "move it there; or pass --dry-run, and apply the diff yourself",
                ));
            }
            texts.insert(path.clone(), change.after.clone());
        }
        let absent = texts.iter().filter(|(_, text)| text.is_none());
        let absent: Vec<_> = absent.map(|(path, _)| path.clone()).collect();
        self.scratch.create()?;
        let mut tree = self.scratch.list(texts)?;
        let is_surrounded = self.is_surrounded.get() == Some(true);
        let (mut copied, mut scripts) = (self.copied.borrow_mut(), Vec::new());
        manifest::adapt(&self.scratch, &mut tree, is_surrounded, |path, manifest| {
            let field = |key| manifest.get("package")?.get(key)?.as_str();
            scripts.push(path.with_file_name(field("build").unwrap_or("build.rs")));
            let is_part = |c: char| c.is_alphanumeric() || "-_".contains(c);
            let is_name = |name: &&str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
            // A template has no valid name, and a vendored package is read from the original.
            let name = field("name").filter(|name| is_name(name) && name.chars().all(is_part));
            let is_vendored = path.with_file_name(".cargo-checksum.json").exists();
            copied.extend(name.filter(|_| !is_vendored).map(String::from));
        });
        if is_surrounded {
            let mut links = tree::surroundings(&tree, &self.scratch.folder);
            links.retain(|path, _| !absent.contains(path));
            tree.extend(links);
        }
        self.scratch.write(&tree)?;
        // What a build script wrote beside the sources has just been cleared away.
        let is_copied = |path: &&PathBuf| matches!(tree.get(*path), Some(Content::Same(_)));
        for script in scripts.iter().filter(is_copied).filter(|_| is_surrounded) {
            let file = File::options()
                .append(true)
                .open(self.scratch.inward(script));
            let _ = file.and_then(|file| file.set_modified(SystemTime::now()));
        }
        Ok(())
    }

    fn cargo(&self) -> Result<Cargo> {
        self.cargo_for(false)
    }

    fn cargo_for(&self, is_recorded: bool) -> Result<Cargo> {
        let (_, cargo) = match self.built.get() {
            Some(built) => built,
            None => {
                let built = self.scratch.cargo(self.options, self.shared_build())?;
                self.built.get_or_init(|| built)
            }
        };
        let units = 1000 + 2 * (self.scratch.number % 30_000) + u32::from(is_recorded);
        let profiles = ["dev", "test", "release", "bench"].into_iter();
        let profiles = BTreeSet::from_iter(profiles.chain(self.options.profile.as_deref()));
        let mut text = String::new();
        for name in &*self.copied.borrow() {
            for profile in &profiles {
                text += &format!("profile.'{profile}'.package.'{name}'.codegen-units = {units}\n");
            }
        }
        let file = self.scratch.folder.join(format!("profiles-{units}.toml"));
        tree::write(&file, text.as_bytes()).map_err(|error| self.scratch.failure(error))?;
        let mut cargo = cargo.clone();
        cargo.flags.extend(["--config".into(), file.into()]);
        cargo.timeout = self.timeout;
        Ok(cargo)
    }

    /// The user's build directory; unless a test may look beside itself for one of their programs,
    /// as `assert_cmd` does, and would find the original there.
    fn shared_build(&self) -> Option<&Path> {
        let workspace = self.scratch.workspace;
        let targets = workspace.packages.iter().flat_map(|p| &p.targets);
        let has = |kind| targets.clone().any(|target| target.kind() == kind);
        let may_run_a_program = self.has_tests && has("bin") && has("test");
        (!may_run_a_program).then(|| workspace.build_dirs()[0])
    }
}

impl Drop for Trial<'_> {
    /// No tool that walks the target directory should be led all over the disk.
    fn drop(&mut self) {
        if self.is_surrounded.take() == Some(true) {
            let _ = self.lay(&[]);
        }
    }
}
