//! What `repair` does about one function.

use ofp_core::engine::{Basis, Fix, Repair, Severity, Verdict};
use ofp_core::model::Function;
use ofp_syntax::HeaderError;

use crate::judge::{Analysis, Entry, is_accepted};
use crate::patches::Staleness;
use crate::withdrawn;

/// What happens to the function's patch.
pub enum Decision {
    /// There is nothing to do or to say.
    Nothing,
    /// It has a current patch, which stays.
    Current,
    /// The engine is still to be asked.
    Derive,
    /// It gets the patch of this repair.
    Write(Box<Repair>),
    /// It has a finding, but gets no patch.
    Refused,
    /// It loses its patch.
    Remove,
    /// The user must act first.
    Blocked,
}

/// One function, the decision on it, and the reasons.
pub struct Step<'a> {
    pub analysis: &'a Analysis<'a>,
    pub entry: &'a Entry,
    pub decision: Decision,
    pub remarks: Vec<String>,
}

impl<'a> Step<'a> {
    /// Decides all that can be decided without deriving a patch.
    pub fn new(analysis: &'a Analysis<'a>, entry: &'a Entry, force: bool) -> Self {
        let mut step = Self {
            analysis,
            entry,
            decision: Decision::Blocked,
            remarks: entry.diagnosis.errors.clone(),
        };
        if step.remarks.is_empty() {
            let (decision, remark) = match &step.function().options.patch {
                Some(name) if analysis.guarded(entry.function).is_some() => {
                    step.renewal(name, force)
                }
                Some(_) => (Decision::Current, None),
                None => step.first_patch(),
            };
            step.decision = decision;
            step.remarks.extend(remark);
        }
        step
    }

    pub fn function(&self) -> &'a Function {
        &self.analysis.record.functions[self.entry.function]
    }

    pub fn patch(&self) -> Option<&Fix> {
        match &self.decision {
            Decision::Write(repair) => repair.patch.as_ref(),
            _ => None,
        }
    }

    /// The name that its module has had, and should keep.
    pub fn settled_name(&self) -> Option<&String> {
        let name = self.function().options.patch.as_ref()?;
        let header = self.analysis.folder.modules.get(name).map(|m| &m.header);
        let local = crate::index::local_path;
        let is_anothers =
            matches!(header, Some(Ok(h)) if local(&h.function) != local(&self.function().path));
        (!is_anothers).then_some(name)
    }

    fn first_patch(&self) -> (Decision, Option<String>) {
        let finding = self.entry.diagnosis.finding();
        let is_minor = finding.is_none_or(|finding| finding.severity == Severity::Minor);
        let is_remote =
            finding.is_some_and(|it| it.basis != Basis::Call) && !self.analysis.was_named;
        let is_passed_over = is_minor && (self.analysis.policy.serious || is_remote);
        if !self.entry.has_finding() || is_accepted(self.function()) || is_passed_over {
            return (Decision::Nothing, None);
        }
        (Decision::Derive, None)
    }

    fn renewal(&self, name: &str, force: bool) -> (Decision, Option<String>) {
        let (analysis, entry) = (self.analysis, self.entry);
        let file = analysis.workspace.show(&analysis.folder.path_of(name));
        let module = analysis.folder.modules.get(name);
        let is_edited = module.is_some_and(|module| !module.is_untouched());
        let is_unjudged = entry.diagnosis.verdict == Verdict::NotAnalysed;
        let renew = if entry.has_finding() {
            Decision::Derive
        } else {
            Decision::Remove
        };
        let Some(stale) = &entry.stale else {
            return match (is_edited, force && !is_unjudged) {
                (true, _) => (Decision::Current, Some(format!("{file} has been edited"))),
                (false, true) => (renew, None),
                (false, false) => (Decision::Current, None),
            };
        };
        let is_unseen = entry.is_outdated || analysis.unrecorded.is_some();
        let remedy = match stale {
            Staleness::Unreadable(HeaderError::Newer(_)) => {
                "update cargo-ofp and ofp-runtime".into()
            }
            _ if is_edited => format!(
                "it has been edited, so it is not overwritten; delete or move {file}, \
                 then run this again"
            ),
            _ if is_unseen || is_unjudged && matches!(stale, Staleness::Moved(_)) => format!(
                "run `cargo test` with a test that calls it, then this again; \
                 or `cargo ofp remove {}`",
                analysis.arguments_for(entry.function)
            ),
            _ => return (renew, Some(format!("the old patch was stale: {stale}"))),
        };
        let remark = format!("{file} is stale: {stale}; {remedy}");
        (Decision::Blocked, Some(remark))
    }

    /// Asks the engine.
    pub fn derive(&mut self) {
        let repair = self.analysis.derive(self.entry, false);
        self.remarks.extend_from_slice(&repair.remarks);
        self.decision = match repair.patch {
            Some(_) => Decision::Write(repair.into()),
            None if self.function().options.patch.is_some() => Decision::Remove,
            None => Decision::Refused,
        };
    }

    /// Gives up a patch that fails as compiled.
    pub fn withdraw(&mut self, why: String) {
        let headline = why.lines().next().map(|line| line.trim_end_matches(':'));
        withdrawn::note(self.analysis, self.entry, headline);
        self.remarks.clear();
        self.remarks.push(why);
        self.decision = match (&self.function().options.patch, &self.entry.stale) {
            (None, _) => Decision::Refused,
            (Some(_), None) => Decision::Current,
            (Some(_), Some(_)) => Decision::Remove,
        };
    }
}
