//! Tells a function's own finding from one that it has from a callee.

use ofp_core::engine::{Finding, Fix, Origin, Severity, Verdict};

use super::loops::Fold;
use super::{Analysis, Entry, contained, is_accepted};
use crate::cures::fold;

impl Analysis<'_> {
    /// The callee that shows the same fault, no less seriously, when it is judged by itself.
    pub fn inherited_from(&self, entry: &Entry) -> Option<usize> {
        let finding = entry.diagnosis.finding()?;
        if finding.operation.function == entry.function {
            return None;
        }
        let calls = |caller: &Entry, callee: &Entry| {
            let paths = caller.diagnosis.paths.iter();
            let mut traces = paths.map(|path| &self.record.traces[path.trace]);
            traces.any(|trace| trace.frames.contains(&(callee.function as u32)))
        };
        let is_same =
            |f: &Finding| f.operation == finding.operation && f.severity >= finding.severity;
        let shows_it = |other: &&Entry| {
            let is_patched = self.record.functions[other.function]
                .options
                .patch
                .is_some();
            other.diagnosis.findings.iter().any(is_same)
                && (!is_patched || entry.covered_by.is_some())
                && calls(entry, other)
                && !calls(other, entry)
        };
        let callees: Vec<_> = self.entries.iter().filter(shows_it).collect();
        let depth = |callee: &&&Entry| callees.iter().filter(|other| calls(callee, other)).count();
        callees
            .iter()
            .min_by_key(depth)
            .map(|callee| callee.function)
    }

    /// Puts a function's own serious finding before one that it has from a callee, which is shown there.
    pub(super) fn put_own_findings_first(&mut self) {
        let own = |entry: &Entry| {
            self.inherited_from(entry)?;
            entry
                .diagnosis
                .findings
                .iter()
                .position(|it| it.operation.function == entry.function)
        };
        let places: Vec<_> = self.entries.iter().map(own).collect();
        for (entry, place) in self.entries.iter_mut().zip(places) {
            let end = place.map_or(1, |it| it + 1);
            entry
                .diagnosis
                .findings
                .get_mut(..end)
                .into_iter()
                .for_each(|it| it.rotate_right(1));
            entry
                .reproducers
                .get_mut(..end)
                .into_iter()
                .for_each(|it| it.rotate_right(1));
        }
    }

    /// How much the function's own finding matters; `None` if it has none, or only a callee's.
    pub fn severity(&self, entry: &Entry) -> Option<Severity> {
        let finding = entry.diagnosis.finding()?;
        self.inherited_from(entry)
            .is_none()
            .then_some(finding.severity)
    }

    /// Whether the function has a finding that `check` fails on, unless it has been dealt with.
    pub fn closes_gate(&self, entry: &Entry) -> bool {
        let (diagnosis, policy) = (&entry.diagnosis, &self.policy);
        let worst = diagnosis
            .paths
            .iter()
            .filter_map(|path| path.worst.as_ref());
        let mut findings = worst.chain(&diagnosis.findings);
        let counts = |f: &Finding| {
            f.severity == Severity::Serious && (policy.beyond || f.origin != Origin::Beyond)
        };
        let is_repairable = !policy.serious && diagnosis.verdict_in_range() == Verdict::Repairable;
        is_repairable || diagnosis.verdict == Verdict::Repairable && findings.any(counts)
    }

    /// Whether the function's own result is right at its finding's input, with these patches of
    /// other functions in place.
    pub fn is_mended_by(&self, entry: &Entry, patches: &[&Fix]) -> bool {
        let mut findings = entry.diagnosis.finding().into_iter();
        findings.all(|finding| self.mends(entry.function, finding, patches))
    }

    fn mends(&self, function: usize, finding: &Finding, patches: &[&Fix]) -> bool {
        let subject = self.subject(function);
        let tolerance = subject.effective_settings().tolerance;
        // The callee's result is rounded, which the caller's condition number magnifies.
        let allowed = tolerance
            * finding
                .function_condition
                .clamp(1.0, subject.settings.threshold);
        let left = contained(|| {
            fold::error_with(
                &Fold::new(&subject, &self.sources.outline),
                finding,
                patches,
            )
        });
        left.ok()
            .flatten()
            .is_some_and(|ulps| ulps <= allowed && ulps < finding.ulps)
    }

    /// The callee that deals with each repairable finding of a function: by being accepted, or by a
    /// patch that makes the function's own result right.
    pub(super) fn cover(&self, entry: &Entry) -> Option<usize> {
        let paths = entry.diagnosis.paths.iter();
        let paths = paths.filter(|path| path.verdict == Verdict::Repairable);
        let findings = paths.filter_map(|path| path.worst.as_ref());
        let findings: Vec<_> = findings
            .chain(entry.diagnosis.findings.iter().rev())
            .collect();
        let holder = |finding: &Finding| &self.record.functions[finding.operation.function];
        let is_settled = |finding: &&Finding| {
            finding.operation.function != entry.function
                && (holder(finding).options.patch.is_some() || is_accepted(holder(finding)))
        };
        findings.iter().all(is_settled).then_some(())?;
        let last = findings.last()?.operation.function;
        let patched = findings
            .iter()
            .filter(|finding| !is_accepted(holder(finding)));
        let mut callees: Vec<_> = patched.clone().map(|f| f.operation.function).collect();
        callees.sort_unstable();
        callees.dedup();
        // A module cannot be read back, so its patch is derived again.
        let derive = |&callee: &usize| self.derive(&self.diagnose(callee), false).patch;
        let patches = callees.iter().map(derive).collect::<Option<Vec<_>>>()?;
        let patches: Vec<_> = patches.iter().collect();
        (patched.into_iter())
            .all(|finding| self.mends(entry.function, finding, &patches))
            .then_some(last)
    }
}
