//! Leaves a finding serious only if the compiled crate shows it.

use ofp_core::engine::{Finding, Origin, PathDiagnosis, Severity, Verdict};
use rayon::prelude::*;

use super::{Analysis, Entry, contained};
use crate::progress::Progress;
use crate::runner::Confirmed;

/// The most findings of one function that are tried.
const PROPOSALS: usize = 4;

fn is_serious(finding: &Finding) -> bool {
    finding.severity == Severity::Serious
}

impl Analysis<'_> {
    /// The function's serious findings, the one that it shows first.
    fn proposals(entry: &Entry) -> impl Iterator<Item = &Finding> {
        let (leading, paths) = (entry.diagnosis.finding(), entry.diagnosis.paths.iter());
        let others = paths
            .filter_map(|path| path.worst.as_ref())
            .filter(move |it| Some(*it) != leading);
        leading
            .into_iter()
            .chain(others)
            .filter(|it| is_serious(it))
            .take(PROPOSALS)
    }

    /// Gives each serious finding a reproducer, or else makes it minor.
    pub(super) fn confirm(&mut self) {
        let Some(runner) = &self.runner else { return };
        let confirm = |entry: &Entry| {
            let subject = self.subject(entry.function);
            contained(|| Self::proposals(entry).find_map(|it| runner.confirm(&subject, it))).ok()?
        };
        let confirmed: Vec<_> = Progress::watch("Reproducing", |_| {
            self.entries
                .par_iter()
                .with_max_len(1)
                .map(confirm)
                .collect()
        });
        for (entry, confirmed) in self.entries.iter_mut().zip(confirmed) {
            let diagnosis = &mut entry.diagnosis;
            if let Some(Confirmed {
                mut finding,
                trace,
                reproducer,
                call,
            }) = confirmed
            {
                if let (Some(trace), Some((index, ..))) = (trace, &mut finding.replay) {
                    *index = self.record.traces.len();
                    self.record.traces.push(trace);
                    let (verdict, worst) = (Verdict::Repairable, Some(finding.clone()));
                    diagnosis.paths.push(PathDiagnosis {
                        trace: self.record.traces.len() - 1,
                        verdict,
                        verdict_in_range: verdict,
                        reason: None,
                        worst,
                        inputs_checked: 1,
                    });
                }
                (diagnosis.findings, entry.reproducer) = (vec![finding], Some((reproducer, call)));
            } else if let Some(finding) = diagnosis.findings.first_mut().filter(|it| is_serious(it))
            {
                // A test's own NaN has come out of the compiled crate already.
                if finding.origin != Origin::Test || finding.got.is_finite() {
                    finding.severity = Severity::Minor;
                    diagnosis.notes.push("it counts as minor, since no call that the crate's users can make was found to show it".into());
                }
            }
        }
    }
}
