//! The folder `src/ofp_patches`: what is in it, whether it is still right, and how to change it.

mod assumptions;
pub mod checksum;
mod index;
pub mod module;
mod naming;
mod root;
mod standing;
mod wiring;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};

pub use module::Module;
pub use naming::module_name;
pub use standing::{Staleness, flaw, misfits, standing};
pub use wiring::{Order, Plan, orphans};

use crate::edit;
use crate::index::PATCHES;
use crate::workspace::{Package, real_path};

/// The Rust files of the folder.
pub struct Folder {
    /// Where it is, or would be.
    pub directory: PathBuf,
    /// The text of each index that OFP wrote, by file name.
    indexes: BTreeMap<String, String>,
    /// Every other file, by its name without `.rs`.
    pub modules: BTreeMap<String, Module>,
}

impl Folder {
    /// Reads a package's folder, which need not exist.
    pub fn read(package: &Package) -> Result<Self> {
        let directory = real_path(&real_path(&package.dir().join("src")).join(PATCHES));
        let (mut indexes, mut modules) = (BTreeMap::new(), BTreeMap::new());
        let cause = || format!("cannot list {}", directory.display());
        let listing = directory.is_dir().then(|| directory.read_dir());
        for entry in listing
            .transpose()
            .with_context(cause)?
            .into_iter()
            .flatten()
        {
            let path = entry.with_context(cause)?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(stem) = name.strip_suffix(".rs") else {
                continue;
            };
            // Whatever cannot be read as text is somebody else's.
            let text = edit::read(&path).ok().flatten().unwrap_or_default();
            if index::is_index(&text) {
                indexes.insert(name.to_string(), text);
            } else {
                modules.insert(stem.to_owned(), Module::new(text));
            }
        }
        Ok(Self {
            directory,
            indexes,
            modules,
        })
    }

    /// The file of a module.
    pub fn path_of(&self, module: &str) -> PathBuf {
        self.directory.join(format!("{module}.rs"))
    }
}
