//! Leaves a finding serious only if the compiled crate shows it.

use super::loops::Fold;
use ofp_core::engine::{Basis, Cause, Finding, Origin, PathDiagnosis, Severity, Verdict};
use ofp_core::model::Record;
use rayon::prelude::*;

use super::{Analysis, Entry, contained};
use crate::progress::Progress;
use crate::runner::{Confirmed, Runner};

/// The most findings of one function that are tried.
const PROPOSALS: usize = 5;

fn is_serious(finding: &Finding) -> bool {
    finding.severity == Severity::Serious
}

/// Whether a test has had it from the compiled crate already: a test that fails, a NaN or an
/// infinity, or the wrong answer from a function that gives nothing but that.
fn is_evident(record: &Record, finding: &Finding) -> bool {
    let trace = finding
        .replay
        .as_ref()
        .and_then(|it| record.traces.get(it.0));
    let only_decides = trace.is_some_and(|it| {
        it.outputs.is_empty() && it.decisions.is_empty() && it.comparisons.len() == 1
    });
    finding.basis == Basis::FailingTest
        || finding.origin == Origin::Test
            && (!finding.got.is_finite() || finding.basis == Basis::Comparison && only_decides)
}

impl Analysis<'_> {
    /// A call for each operation at fault that has one. A finding on another path is a second try.
    fn confirmed(&self, runner: &Runner, entry: &Entry) -> Vec<Confirmed> {
        let (subject, findings) = (self.subject(entry.function), &entry.diagnosis.findings);
        let worst = entry
            .diagnosis
            .paths
            .iter()
            .filter_map(|path| path.worst.as_ref());
        let (first, further) = findings.split_at(findings.len().min(1));
        let others = worst.filter(|it| !first.contains(it));
        let proposals = first.iter().chain(others.clone()).chain(
            further
                .iter()
                .filter(|it| others.clone().all(|other| other != *it)),
        );
        let (mut confirmed, mut tries) = (Vec::<Confirmed>::new(), 0..PROPOSALS);
        let is_known = |known: &[Confirmed], it: &Finding| {
            known
                .iter()
                .any(|known| known.finding.operation == it.operation)
        };
        for proposed in proposals.filter(|it| is_serious(it)) {
            let is_listed = findings.iter().any(|it| it.operation == proposed.operation);
            if (is_listed || confirmed.is_empty())
                && !is_known(&confirmed, proposed)
                && tries.next().is_some()
            {
                let shown = runner.confirm(&subject, proposed);
                confirmed.extend(shown.filter(|it| !is_known(&confirmed, &it.finding)));
            }
        }
        if confirmed.is_empty() {
            let doubts = entry.diagnosis.doubts.iter().take(PROPOSALS);
            confirmed.extend(
                doubts
                    .into_iter()
                    .find_map(|it| runner.confirm(&subject, it))
                    .or_else(|| runner.today(&subject))
                    .or_else(|| {
                        let may_fold = Fold::new(&subject, &self.sources.outline).may_fold();
                        (entry.diagnosis.verdict != Verdict::PrecisionSpecific)
                            .then(|| runner.over_time(&subject, may_fold))?
                    }),
            );
        } else {
            // A sign that has vanished is another fault than any loss of digits.
            let vanished = entry
                .diagnosis
                .doubts
                .iter()
                .filter(|it| it.cause == Cause::Underflow && it.basis == Basis::Comparison);
            confirmed.extend(
                vanished
                    .take(PROPOSALS)
                    .find_map(|it| runner.confirm(&subject, it)),
            );
        }
        confirmed
    }

    /// A helper's own search stays near what it was passed. A caller's may have led it further.
    fn shown_by_a_caller(
        &self,
        runner: &Runner,
        entry: &Entry,
        all: &[Vec<Confirmed>],
    ) -> Option<Confirmed> {
        let above = all.iter().flatten().filter(|it| {
            it.finding.operation.function == entry.function
                && it.finding.basis == Basis::Call
                && it.finding.replay.is_some()
        });
        let subject = self.subject(entry.function);
        above
            .take(PROPOSALS)
            .find_map(|it| contained(|| runner.passed_down(&subject, it)).ok()?)
    }

    /// Gives each serious finding a reproducer. Without one, the first is minor and the rest go.
    pub(super) fn confirm(&mut self) {
        let Some(runner) = &self.runner else { return };
        if self.is_run {
            let all: Vec<_> = self
                .entries
                .par_iter()
                .map(|it| self.repeated(runner, it))
                .collect();
            (self.entries.iter_mut().zip(all)).for_each(|(entry, own)| entry.reproducers = own);
            return;
        }
        let confirm = |entry| contained(|| self.confirmed(runner, entry)).unwrap_or_default();
        let mut confirmed: Vec<_> = Progress::watch("Reproducing", |_| {
            self.entries
                .par_iter()
                .with_max_len(1)
                .map(confirm)
                .collect()
        });
        for at in 0..confirmed.len() {
            if confirmed[at].is_empty() {
                confirmed[at] =
                    Vec::from_iter(self.shown_by_a_caller(runner, &self.entries[at], &confirmed));
            }
        }
        for (entry, confirmed) in self.entries.iter_mut().zip(confirmed) {
            let diagnosis = &mut entry.diagnosis;
            let paths = diagnosis.paths.iter().map(|it| it.verdict).max();
            match (&diagnosis.findings[..], &confirmed[..]) {
                (_, [_, ..]) => (diagnosis.verdict, diagnosis.reason) = (Verdict::Repairable, None),
                // A formula's own finding says more than a decision or a history that nothing shows.
                ([first, _, ..], [])
                    if first.basis.advice().is_some() && !is_evident(&self.record, first) =>
                {
                    diagnosis.findings.remove(0);
                    diagnosis.verdict = paths
                        .unwrap_or(diagnosis.verdict)
                        .max(Verdict::IllConditioned);
                }
                _ => {}
            }
            diagnosis
                .findings
                .truncate(usize::from(confirmed.is_empty()));
            if let Some(finding) = diagnosis.findings.first_mut().filter(|it| is_serious(it))
                && !is_evident(&self.record, finding)
            {
                finding.severity = Severity::Minor;
                diagnosis.notes.push("it counts as minor, since no call that the crate's users can make was found to show it".into());
            }
            for Confirmed {
                mut finding,
                trace,
                reproducer,
                call,
            } in confirmed
            {
                if let (Some(trace), Some((index, ..))) = (trace, &mut finding.replay) {
                    *index = self.record.traces.len();
                    self.record.traces.push(trace);
                    diagnosis.paths.push(PathDiagnosis {
                        trace: self.record.traces.len() - 1,
                        verdict: Verdict::Repairable,
                        verdict_in_range: Verdict::Repairable,
                        reason: None,
                        worst: Some(finding.clone()),
                        inputs_checked: 1,
                    });
                }
                diagnosis.findings.push(finding);
                entry.reproducers.push((reproducer, call));
            }
        }
    }
}
