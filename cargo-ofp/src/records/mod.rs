//! Loads what the tests recorded.

use std::path::Path;

use ofp_core::model::{Function, Record};

/// The current records of one package.
pub struct Loaded {
    /// The given functions come first, in order.
    pub record: Record,
    /// What could not be read.
    pub warnings: Vec<String>,
    /// The functions whose only records are of older code.
    pub stale: Vec<usize>,
}

/// Not built yet.
pub fn load(_target: &Path, _package: &Path, _sources: Vec<Function>) -> anyhow::Result<Loaded> {
    anyhow::bail!("there are no records; run `cargo test`")
}
