//! A copy of a workspace under its target directory, kept from one run to the next.
//!
//! The copy repeats each file's whole path, so a relative path means there what it means in the
//! original, and sources that lie outside the workspace's folder have a place too.

pub mod manifest;
pub mod tree;
mod trial;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::Result;

use self::tree::{Content, Tree};
pub use self::trial::Trial;
use crate::arguments::CargoOptions;
use crate::compile::Cargo;
use crate::output::problem;
use crate::workspace::{Workspace, real_path, relative_path};

const LOCK: &str = "Cargo.lock";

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
        let folders = [root].into_iter().chain(outside).cloned().collect();
        let built = Vec::from_iter(self.workspace.build_dirs().into_iter().map(real_path));
        // An edit must not reach the user's file through a link.
        let is_followed =
            |to: &Path| !root.starts_with(to) && texts.keys().any(|path| path.starts_with(to));
        let mut tree = tree::list(folders, &built, is_followed).map_err(|e| self.failure(e))?;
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
        Ok(tree)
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
        // To cargo, braces in this setting enclose a variable.
        let plain = |path: &Path| {
            path.to_str()
                .filter(|p| !p.contains(['{', '}']))
                .map(Into::into)
        };
        if let Some::<String>(directory) = plain(build_dir.unwrap_or(&own)) {
            let setting = format!("--config=build.build-dir={}", toml_edit::value(directory));
            cargo.flags.push(setting.into());
        }
        // A test that runs cargo itself must not build the copy in place of the original.
        let for_tests = plain(&own).map(|own| ("CARGO_BUILD_BUILD_DIR", OsString::from(own)));
        cargo.for_tests.extend(for_tests);
        cargo.for_tests.push(("CARGO_TARGET_DIR", own.into()));
        Ok((workspace, cargo))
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
