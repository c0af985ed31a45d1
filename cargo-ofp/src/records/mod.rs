//! Loads what the tests recorded: reads the files, probes declared domains, leaves out what is
//! stale, and merges the rest into traces.

mod driven;
mod files;
mod identity;
mod merge;
mod probing;
#[cfg(test)]
mod tests;

use std::path::Path;

use ofp_core::model::flow::Program;
use ofp_core::model::stored::Chunk;
use ofp_core::model::{Function, Record};
use ofp_syntax::Definitions;

pub use self::driven::{Legend, add_driven, add_failing, add_moved};
use self::identity::Identities;
pub use self::probing::has_standard_harness;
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
    /// The data flow of the given functions, as the attribute read it.
    pub programs: Vec<(usize, Program)>,
    /// The source around those functions.
    pub definitions: Definitions,
    /// A legend for each inventory.
    pub legends: Vec<Legend>,
}

/// Loads the records of the package in `package_dir`, whose guarded functions are `sources`.
/// They lie in the directories that cargo builds in, and the tests run from the first.
/// `inventories` list the functions of the executables that will be called.
pub fn load(
    target_dirs: &[&Path],
    package_dir: &Path,
    sources: Vec<Function>,
    inventories: &[Chunk],
) -> anyhow::Result<Loaded> {
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for directory in target_dirs {
        let (found, unreadable) = files::read_all(&directory.join("ofp"))?;
        files.extend(found);
        warnings.extend(unreadable);
    }
    if files.is_empty() && inventories.is_empty() {
        return Err(match warnings.is_empty() {
            true => problem(
                format!(
                    "there are no records in {}",
                    target_dirs[0].join("ofp").display()
                ),
                "run `cargo test`, with ofp-runtime's `record` feature under [dev-dependencies] (`cargo ofp init` adds it)",
            ),
            false => anyhow::anyhow!("no record can be read:\n{}", warnings.join("\n")),
        });
    }
    let mut identities = Identities::new(package_dir, sources);
    identities.learn(files.iter().map(|file| &file.chunk).chain(inventories));
    let probed = probing::probe(&files, &identities, &mut warnings);
    identities.learn(&probed);
    let chunks: Vec<_> = files
        .into_iter()
        .map(|file| file.chunk)
        .chain(probed)
        .collect();
    let (mut record, stale) = merge::merge(&chunks, &identities);
    if inventories.is_empty() {
        merge::leave_out_strangers(&mut record, &identities);
    }
    Ok(Loaded {
        record,
        warnings,
        stale,
        legends: inventories
            .iter()
            .map(|it| Legend::new(it, &identities))
            .collect(),
        definitions: identities.take_definitions(),
        programs: identities.into_programs(),
    })
}
