//! A copy of a workspace under its target directory, kept from one run to the next.
//!
//! The copy repeats each file's whole path, so a relative path means there what it means in the
//! original, and sources that lie outside the workspace's folder have a place too.

mod data;
pub mod manifest;
mod shield;
pub mod tree;
mod trial;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, io};

use anyhow::Result;

pub use self::shield::Shield;
use self::tree::{Content, Tree};
pub use self::trial::Trial;
use crate::arguments::CargoOptions;
use crate::compile::{self, BuildError, Cargo};
use crate::output::problem;
use crate::workspace::{Workspace, real_path, relative_path};

const LOCK: &str = "Cargo.lock";
/// A file that says that the build writes to ignored data, which therefore has to be copied.
const WRITES_DATA: &str = "writes-data";

/// The files that differ from the user's in a copy, by the user's paths; `None` for one it lacks.
pub type Texts = BTreeMap<PathBuf, Option<String>>;

/// Where one workspace is copied for one purpose.
pub struct Scratch<'w> {
    /// The original.
    pub workspace: &'w Workspace,
    /// Holds the copy, its build and its records.
    pub folder: PathBuf,
    /// Tells it from the copy of another workspace.
    number: u32,
    /// The root of the file system,
    top: PathBuf,
    /// and what stands for that.
    copy: PathBuf,
    /// The ignored files that the copy links to.
    linked: Mutex<BTreeSet<PathBuf>>,
}

impl<'w> Scratch<'w> {
    /// Several workspaces may share a target directory, so each has a folder under `name` there.
    pub fn of(workspace: &'w Workspace, name: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        workspace.root.hash(&mut hasher);
        let number = hasher.finish() as u32;
        let folder = workspace.target_dir.join(name);
        let folder = folder.join(format!("{number:08x}"));
        let there = folder.ancestors().find(|above| above.exists());
        let folder = there.map_or(folder.clone(), |there| {
            moved(&folder, there, &real_path(there))
        });
        Self {
            workspace,
            number,
            top: (workspace.root.ancestors().last().map(Into::into)).unwrap_or_default(),
            copy: folder.join("copy"),
            linked: Mutex::default(),
            folder,
        }
    }

    /// Makes the folder, and marks it as a cache for backups, git and other copies.
    pub fn create(&self) -> Result<()> {
        let tag = b"Signature: 8a477f597d28d172789f06886806bc55\n";
        fs::create_dir_all(&self.folder)
            .and_then(|()| tree::write(&self.folder.with_file_name("CACHEDIR.TAG"), tag))
            .and_then(|_| tree::write(&self.folder.with_file_name(".gitignore"), b"*\n"))
            .map(drop)
            .map_err(|error| self.failure(error))
    }

    /// Where a path of the user's is in the copy.
    pub fn inward(&self, path: &Path) -> PathBuf {
        moved(path, &self.top, &self.copy)
    }

    /// The user's path for one in the copy.
    pub fn outward(&self, path: &Path) -> PathBuf {
        moved(path, &self.copy, &self.top)
    }

    /// The user's files as they are now, with these texts.
    pub fn list(&self, mut texts: Texts) -> Result<Tree> {
        for (path, text) in self.workspace.packages.iter().flat_map(|it| &it.drafts) {
            texts
                .entry(path.clone())
                .or_insert_with(|| Some(text.clone()));
        }
        let root = &self.workspace.root;
        let members = self.workspace.member_dirs.iter();
        let outside = members.filter(|folder| !folder.starts_with(root));
        let folders = Vec::from_iter([root].into_iter().chain(outside).cloned());
        let built = Vec::from_iter(self.workspace.build_dirs().into_iter().map(real_path));
        // An edit must not reach the user's file through a link.
        let is_followed =
            |to: &Path| !root.starts_with(to) && texts.keys().any(|path| path.starts_with(to));
        let tree = tree::list(folders.clone(), &built, is_followed);
        let mut tree = tree.map_err(|error| self.failure(error))?;
        // Where links are copied as files, a file has its text under each of its names.
        for (path, content) in tree.iter_mut().filter(|_| cfg!(not(unix))) {
            if let Some(Some(text)) = texts.get(&real_path(path)) {
                *content = Content::Text(text.clone());
            }
        }
        for (path, text) in texts {
            match text {
                Some(text) => tree.insert(path, Content::Text(text)),
                None => tree.remove(&path),
            };
        }
        let may_link = Shield::is_available() && !self.folder.join(WRITES_DATA).exists();
        let mut linked = self.linked();
        *linked = match may_link {
            true => data::bulk(&tree, &folders),
            false => BTreeSet::new(),
        };
        tree.extend((linked.iter()).map(|path| (path.clone(), Content::Link(path.clone()))));
        Ok(tree)
    }

    fn linked(&self) -> MutexGuard<'_, BTreeSet<PathBuf>> {
        self.linked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a build failed as if it wrote to a linked file. If so, they are copied from now on.
    pub fn gives_up_links(&self, errors: &[BuildError]) -> bool {
        let is_denied = |error: &BuildError| error.rendered.contains("Permission denied");
        !self.linked().is_empty()
            && errors.iter().any(is_denied)
            && fs::write(self.folder.join(WRITES_DATA), "").is_ok()
    }

    /// Makes the copy hold this tree, and returns a hash of it.
    pub fn write(&self, tree: &Tree) -> Result<u64> {
        let lock = self.workspace.root.join(LOCK);
        let mut within = Tree::new();
        for (path, content) in tree.iter().filter(|(path, _)| **path != lock) {
            let content = match content {
                Content::Link(to) if tree::holds(tree, to) && to != path => {
                    let way = relative_path(path.parent().unwrap_or(path), to);
                    Content::Link(Path::new(".").join(way))
                }
                other => other.clone(),
            };
            if let Ok(name) = path.strip_prefix(&self.top) {
                within.insert(name.into(), content);
            }
        }
        let write = || {
            tree::wait_for_the_clock(&self.folder.join("clock"))?;
            // Cargo adds to the copy's lock file, so that is renewed only when the user's changes.
            let own = self.inward(&lock);
            let hash = tree::mirror(&within, &self.copy, &own)?;
            if let Ok(text) = fs::read(&lock)
                && (tree::write(&self.folder.join("original.lock"), &text)? || !own.exists())
            {
                tree::write(&own, &text)?;
            }
            Ok(hash)
        };
        write().map_err(|error| self.failure(error))
    }

    /// The chosen packages in the copy, which must have been written, and how to run cargo on
    /// them. What they depend on is compiled in `build_dir`, or else in the copy's own folder.
    ///
    /// Cargo runs from the user's directory, and so with their configuration and toolchain.
    pub fn cargo(
        &self,
        options: &CargoOptions,
        build_dir: Option<&Path>,
    ) -> Result<(Workspace, Cargo)> {
        let (packages, own) = (self.workspace.packages.iter(), self.folder.join("build"));
        let options = CargoOptions {
            package: packages.map(|package| package.name.clone()).collect(),
            workspace: false,
            exclude: Vec::new(),
            manifest_path: Some(self.inward(&self.workspace.root).join("Cargo.toml")),
            target_dir: Some(own.clone()),
            ..options.clone()
        };
        let workspace = Workspace::load(&options)?;
        let mut cargo = Cargo::new(&workspace, &options);
        let build_dir = build_dir.unwrap_or(&own);
        (cargo.flags).extend(compile::build_dir_flag(build_dir).map(Into::into));
        self.shield(&mut cargo, build_dir)
            .map_err(|error| self.failure(error))?;
        // A test that runs cargo itself must not build the copy in place of the original.
        let for_tests =
            compile::as_build_dir(&own).map(|own| ("CARGO_BUILD_BUILD_DIR", own.into()));
        cargo.for_tests.extend(for_tests);
        cargo.for_tests.push(("CARGO_TARGET_DIR", own.into()));
        Ok((workspace, cargo))
    }

    /// Keeps what cargo runs from writing to the linked files.
    fn shield(&self, cargo: &mut Cargo, build_dir: &Path) -> io::Result<()> {
        let linked = self.linked();
        if linked.is_empty() {
            return Ok(());
        }
        // Nothing new can be written directly in a folder above them.
        fs::create_dir_all(build_dir)?;
        let temporary = real_path(&env::temp_dir());
        if linked.iter().any(|path| path.starts_with(&temporary)) {
            let own = self.folder.join("tmp");
            fs::create_dir_all(&own)?;
            cargo.environment.push(("TMPDIR", own.into()));
        }
        cargo.shield = Some(Shield::around(&linked)?);
        Ok(())
    }

    /// What to tell the user if a file in the folder cannot be written.
    pub fn failure(&self, error: io::Error) -> anyhow::Error {
        let folder = self.folder.display();
        problem(
            format!("cannot copy the workspace to {folder}: {error}"),
            "check that the disk has room, or choose another place with --target-dir",
        )
    }
}

fn moved(path: &Path, from: &Path, to: &Path) -> PathBuf {
    match path.strip_prefix(from) {
        Ok(inside) => to.iter().chain(inside).collect(),
        Err(_) => path.into(),
    }
}
