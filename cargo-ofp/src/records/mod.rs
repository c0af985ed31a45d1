//! Loads what the tests recorded: reads the files, probes declared domains, leaves out what is
//! stale, and merges the rest into traces.

mod files;
mod identity;
mod merge;
mod probing;
#[cfg(test)]
mod tests;

use std::path::Path;

use ofp_core::model::{Function, Record};

use self::identity::Identities;
use crate::output::problem;

/// The current records of one package.
pub struct Loaded {
    /// The given functions come first, in order; then those that macros wrote, and the guarded
    /// callees from other packages.
    pub record: Record,
    /// What could not be read.
    pub warnings: Vec<String>,
    /// The functions whose only records are of older code.
    pub stale: Vec<usize>,
}

/// Loads the records of the package in `package_dir`, whose guarded functions are `sources`.
pub fn load(
    target_dir: &Path,
    package_dir: &Path,
    sources: Vec<Function>,
) -> anyhow::Result<Loaded> {
    let directory = target_dir.join("ofp");
    let (files, mut warnings) = files::read_all(&directory)?;
    if files.is_empty() {
        return Err(match warnings.is_empty() {
            true => problem(
                format!("there are no records in {}", directory.display()),
                "run `cargo test`, with ofp-runtime's `record` feature under [dev-dependencies] (`cargo ofp init` adds it)",
            ),
            false => anyhow::anyhow!("no record can be read:\n{}", warnings.join("\n")),
        });
    }
    let mut identities = Identities::new(package_dir, sources);
    identities.learn(files.iter().map(|file| &file.chunk));
    let probed = probing::probe(&files, &identities, package_dir, &mut warnings);
    identities.learn(&probed);
    let chunks: Vec<_> = files
        .into_iter()
        .map(|file| file.chunk)
        .chain(probed)
        .collect();
    let (record, stale) = merge::merge(&chunks, &identities);
    Ok(Loaded {
        record,
        warnings,
        stale,
    })
}
