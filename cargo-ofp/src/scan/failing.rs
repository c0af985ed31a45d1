//! Marks the calls that failing tests make. Someone has said of those that the result is wrong.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::Result;
use ofp_core::model::{Record, Sample, Trace};

use super::Scan;
use crate::index::Sources;
use crate::testing::{End, Suite};
use crate::workspace::Package;

/// The most failing tests that are run again. With more, the suite is broken and says little.
const MOST_TESTS: usize = 8;

/// What tells one call from all others, in any record.
fn identity(record: &Record, trace: &Trace, sample: &Sample) -> (u64, Vec<u64>) {
    let function = &record.functions[trace.frames[0] as usize];
    (
        function.fingerprint,
        sample.values.iter().map(|it| it.to_bits()).collect(),
    )
}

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

    /// Marks the calls of a package's record that those tests made.
    pub(super) fn mark_failures(&self, record: &mut Record, package: &Package, sources: &Sources) {
        let folders = (0..MOST_TESTS)
            .map(|it| self.folder_of_failure(it))
            .filter(|it| it.is_dir());
        let mut failing = HashSet::new();
        for own in folders.filter_map(|it| self.load(&it, package, sources, &[]).ok()) {
            for trace in &own.record.traces {
                failing.extend(
                    trace
                        .samples
                        .iter()
                        .map(|it| identity(&own.record, trace, it)),
                );
            }
        }
        let mut traces = std::mem::take(&mut record.traces);
        for trace in traces.iter_mut().filter(|_| !failing.is_empty()) {
            for at in 0..trace.samples.len() {
                trace.samples[at].is_failing =
                    failing.contains(&identity(record, trace, &trace.samples[at]));
            }
        }
        record.traces = traces;
    }
}
