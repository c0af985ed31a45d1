//! `scan --fix` and `repair --inline`: edits the functions themselves, and keeps what passes.

mod compare;
mod print;
mod trial;

use std::collections::BTreeMap;

use anyhow::Result;
use ofp_core::engine::{Repair, Severity};
use rayon::prelude::*;

use super::Outcome;
use crate::edit::{self, Change};
use crate::index::{Guarded, name_of};
use crate::judge::{Analysis, Entry, is_accepted};
use crate::printer::{self, Request, Spelling};
use crate::progress::Progress;
use crate::scratch::Trial;
use crate::testing::blame::Replay;
use crate::testing::{Results, Suite, Test};
use crate::withdrawn;
use crate::workspace::Workspace;

/// What a command asks for.
pub struct Job<'a> {
    pub workspace: &'a Workspace,
    pub analyses: &'a [Analysis<'a>],
    /// Where the fixes are tried.
    pub trial: &'a Trial<'a>,
    /// Whether the user named the functions, which are then fixed even if their findings are minor.
    pub was_named: bool,
    /// Whether only serious findings are fixed otherwise.
    pub only_serious: bool,
    pub dry_run: bool,
    pub verbose: bool,
    /// The crate's own tests, if they are to be run.
    pub tests: Option<OwnTests<'a>>,
    /// Builds the drivers with some changes, if there are drivers.
    pub rebuild: Option<compare::Rebuild<'a>>,
}

/// The crate's own tests.
pub struct OwnTests<'a> {
    pub suite: &'a Suite,
    /// What they do without any fix. It is asked only if there is one to try.
    pub baseline: &'a dyn Fn() -> Result<Results>,
    pub replay: Replay<'a>,
}

/// One function with a finding, and what becomes of it.
struct Attempt<'a> {
    /// An index into the analyses.
    package: usize,
    analysis: &'a Analysis<'a>,
    entry: &'a Entry,
    repair: Repair,
    /// Whether it was derived again, to change only results that are seriously wrong.
    is_cautious: bool,
    /// What the names of its helper and its test are made from.
    stem: String,
    /// The ways to write it that have not failed yet. With none, it is not fixed.
    spellings: Vec<Spelling>,
    /// Why it is not fixed; or what else the user should know.
    remarks: Vec<String>,
    /// The tests that now fail because the value that they pin is wrong.
    pinned: Vec<(Test, String)>,
}

impl Attempt<'_> {
    fn guarded(&self) -> &Guarded {
        &self.analysis.sources.functions[self.entry.function]
    }

    fn path(&self) -> &str {
        &self.analysis.record.functions[self.entry.function].path
    }

    fn is_live(&self) -> bool {
        !self.spellings.is_empty()
    }

    /// Writes its patch in every way. A stem that it has stays; a new one is not among the `taken`.
    fn spell(&mut self, is_taken: impl Fn(&str) -> bool) -> Result<(), String> {
        let mut request = Request::new(self.analysis, self.entry, &self.repair)?;
        if self.stem.is_empty() {
            self.stem = request.free_stem(is_taken);
        }
        request.stem.clone_from(&self.stem);
        self.spellings = printer::spellings(&request)?;
        Ok(())
    }

    /// After it has broken a test: tries one that leaves all but the seriously wrong results as they
    /// are, or else withdraws it.
    fn retreat(&mut self, why: String) {
        if !std::mem::replace(&mut self.is_cautious, true) {
            self.repair =
                (self.analysis).derive_plain(self.entry, |settings| settings.cautious = true);
            if self.spell(|_| false).is_ok() {
                return self.remarks.clone_from(&self.repair.remarks);
            }
        }
        self.withdraw(why);
    }

    fn withdraw(&mut self, why: String) {
        self.spellings.clear();
        self.pinned.clear();
        self.remarks = vec![why];
    }
}

/// Runs the job.
pub fn run(job: &Job<'_>) -> Result<Outcome> {
    let mut fixes = derive(job);
    spell(&mut fixes);
    let mut comparison = None;
    if job.dry_run {
        edit::show(job.workspace, &changes(fixes.iter(), false));
    } else {
        let was_live: Vec<_> = fixes.iter().map(Attempt::is_live).collect();
        let before = compare::record(&fixes);
        loop {
            comparison = trial::settle(job, &mut fixes)?;
            if compare::withdraw_harmful(job, &mut fixes, &before)? == 0 {
                break;
            }
        }
        edit::carry_out(job.workspace, changes(fixes.iter(), false), false)?;
        let tried = fixes.iter().zip(was_live).filter(|(_, was_live)| *was_live);
        for (fix, _) in tried.filter(|(fix, _)| fix.analysis.is_scan) {
            let why = fix.remarks.first().filter(|_| !fix.is_live());
            withdrawn::note(fix.analysis, fix.entry, why.map(String::as_str));
        }
    }
    print::outcome(job, &fixes, comparison.as_ref());
    Ok(Outcome::Done)
}

/// Whether an earlier run wrote the function or a part of it.
fn is_mended(guarded: &Guarded) -> bool {
    let lines = guarded
        .file
        .lines(*guarded.lines.start(), *guarded.lines.end());
    guarded.file.text[lines.unwrap_or_default()].contains(printer::MARK)
        || name_of(&guarded.function.path).starts_with(printer::HELPER)
}

fn derive<'a>(job: &Job<'a>) -> Vec<Attempt<'a>> {
    let (mut own, mut inherited) = (Vec::new(), Vec::new());
    for (package, analysis) in job.analyses.iter().enumerate() {
        for entry in &analysis.entries {
            let function = &analysis.record.functions[entry.function];
            let only_serious = job.only_serious || analysis.policy.serious;
            let is_wanted = entry.diagnosis.finding().is_some_and(|finding| {
                let is_new = !analysis.guarded(entry.function).is_some_and(is_mended);
                job.was_named || is_new && (finding.severity == Severity::Serious || !only_serious)
            });
            if is_wanted && !is_accepted(function) && function.options.patch.is_none() {
                match analysis.inherited_from(entry).filter(|_| !job.was_named) {
                    Some(_) => inherited.push((package, analysis, entry)),
                    None => own.push((package, analysis, entry)),
                }
            }
        }
    }
    let derive_all = |wanted: Vec<(usize, &'a Analysis<'a>, &'a Entry)>| {
        Progress::show("Fixing", wanted.len(), |progress| {
            let fixes = wanted.into_par_iter().with_max_len(1);
            let fixes = fixes.map(|(package, analysis, entry)| {
                let path = &analysis.record.functions[entry.function].path;
                let repair = progress.step(path, || analysis.derive_plain(entry, |_| ()));
                Attempt {
                    package,
                    analysis,
                    entry,
                    remarks: repair.remarks.clone(),
                    repair,
                    is_cautious: false,
                    stem: String::new(),
                    spellings: Vec::new(),
                    pinned: Vec::new(),
                }
            });
            fixes.collect::<Vec<_>>()
        })
    };
    let mut fixes = derive_all(own);
    // A caller needs a fix of its own where that of its callee leaves it wrong.
    inherited.retain(|&(package, analysis, entry)| {
        let own = fixes.iter().filter(|fix| fix.package == package);
        let patches: Vec<_> = own.filter_map(|fix| fix.repair.patch.as_ref()).collect();
        let callee = analysis.inherited_from(entry);
        let mut edits = patches.iter().flat_map(|patch| &patch.edits);
        edits.any(|edit| Some(edit.function) == callee) && !analysis.is_mended_by(entry, &patches)
    });
    fixes.extend(derive_all(inherited));
    fixes
}

fn spell(fixes: &mut [Attempt<'_>]) {
    let mut stems = Vec::new();
    for fix in fixes.iter_mut().filter(|fix| fix.repair.patch.is_some()) {
        let path = fix.guarded().file.path.clone();
        if let Err(why) = fix.spell(|stem| stems.contains(&(path.clone(), stem.to_owned()))) {
            fix.withdraw(why);
        }
        stems.push((path, fix.stem.clone()));
    }
}

/// The files with these fixes, each in its first spelling.
fn changes<'f, 'a: 'f>(
    fixes: impl Iterator<Item = &'f Attempt<'a>>,
    is_trial: bool,
) -> Vec<Change> {
    let mut files = BTreeMap::<_, (&Attempt<'_>, Vec<_>)>::new();
    for fix in fixes.filter(|fix| fix.is_live()) {
        let file = files.entry(&fix.guarded().file.path);
        file.or_insert((fix, Vec::new())).1.push(&fix.spellings[0]);
    }
    let change = |(fix, spellings): (&Attempt<'_>, Vec<_>)| {
        let edition = &fix.analysis.package.edition;
        printer::compose(&fix.guarded().file, edition, &spellings, is_trial)
    };
    files.into_values().map(change).collect()
}
