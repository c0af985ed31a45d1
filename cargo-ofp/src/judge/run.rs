//! Judges a function on a real run, where only what happened is serious.

use ofp_core::engine::{self, Diagnosis, Finding, Origin, Severity, Verdict};
use ofp_core::model::Trace;

use super::{Analysis, Entry, contained};
use crate::runner::{Reproducer, Runner};

impl Analysis<'_> {
    /// Puts first what went wrong at the run's own calls. If nothing did, what the search found is minor.
    pub(super) fn as_it_ran(&self, function: usize, mut diagnosis: Diagnosis) -> Diagnosis {
        let (subject, mut happened) = (self.subject(function), Vec::new());
        let paths = diagnosis.paths.iter();
        for index in paths.filter(|it| it.worst.is_some()).map(|it| it.trace) {
            let mut own: Trace = self.record.traces[index].clone();
            own.samples.retain(|it| !it.probed);
            let found = (!own.samples.is_empty()).then(|| engine::judge_call(&subject, &own));
            happened.extend(found.into_iter().flatten().map(|it| Finding {
                replay: it.replay.map(|(_, output, point)| (index, output, point)),
                ..it
            }));
        }
        happened.sort_by(|a, b| b.excess.total_cmp(&a.excess));
        let searched = std::mem::take(&mut diagnosis.findings);
        let is_seen = |it: &&Finding| it.origin == Origin::Test && it.severity == Severity::Serious;
        for finding in happened.iter().chain(&searched).filter(is_seen) {
            if diagnosis
                .findings
                .iter()
                .all(|it| it.operation != finding.operation)
            {
                diagnosis.findings.push(finding.clone());
            }
        }
        if !diagnosis.findings.is_empty() {
            (diagnosis.verdict, diagnosis.reason) = (Verdict::Repairable, None);
        } else if let Some(mut first) = searched.into_iter().next() {
            if std::mem::replace(&mut first.severity, Severity::Minor) == Severity::Serious {
                diagnosis
                    .notes
                    .push("it counts as minor, since the run did not pass such an input".into());
            }
            diagnosis.findings.push(first);
        }
        diagnosis
    }

    /// The reproducers of the first findings of a run, as far as a driver can repeat those very calls.
    /// They need none to be serious: they happened.
    pub(super) fn repeated(
        &self,
        runner: &Runner,
        entry: &Entry,
    ) -> Vec<(Reproducer, (usize, crate::runner::Call))> {
        let (subject, findings) = (
            self.subject(entry.function),
            entry.diagnosis.findings.iter(),
        );
        let repeat = |finding: &Finding| {
            (finding.severity == Severity::Serious).then_some(())?;
            let shown = contained(|| runner.confirm(&subject, finding)).ok()??;
            let bits = |it: &Finding| [it.got, it.truth].map(f64::to_bits);
            (bits(&shown.finding) == bits(finding)).then_some((shown.reproducer, shown.call))
        };
        findings.map_while(repeat).collect()
    }
}
