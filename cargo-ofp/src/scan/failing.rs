//! Marks the calls that failing tests make. Someone has said of those that the result is wrong.

use std::path::PathBuf;

use anyhow::Result;
use ofp_core::model::Record;

use super::Scan;
use crate::index::Sources;
use crate::records;
use crate::testing::{End, Suite};
use crate::workspace::Package;

/// The most failing tests that are run again. With more, the suite is broken and says little.
const MOST_TESTS: usize = 8;

impl Scan<'_> {
    fn folder_of_failure(&self, number: usize) -> PathBuf {
        self.scratch.folder.join("failing").join(number.to_string())
    }

    /// Records each test that failed, by itself.
    pub(super) fn record_failures(&self, suite: &Suite) -> Result<()> {
        _ = std::fs::remove_dir_all(self.scratch.folder.join("failing"));
        let failed = Vec::from_iter(self.state.results.that(End::Failed));
        for (number, test) in failed
            .iter()
            .enumerate()
            .filter(|_| failed.len() <= MOST_TESTS)
        {
            suite.only(test).record(
                &self.cargo,
                Some(&self.state.results),
                &self.folder_of_failure(number),
            )?;
        }
        Ok(())
    }

    /// Marks the calls that those tests made in a package's record, and adds those that it lacks.
    pub(super) fn mark_failures(&self, record: &mut Record, package: &Package, sources: &Sources) {
        let folders = (0..MOST_TESTS)
            .map(|it| self.folder_of_failure(it))
            .filter(|it| it.is_dir());
        for own in folders.filter_map(|it| self.load(&it, package, sources, &[]).ok()) {
            records::add_failing(record, own.record);
        }
        if let Some(reported) = self.reported.clone() {
            records::add_failing(record, reported);
        }
    }
}
