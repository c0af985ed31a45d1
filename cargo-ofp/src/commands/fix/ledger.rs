//! What has become of each function over all rounds, and the files as they are to be written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use ofp_core::engine::{Severity, Verdict, trace_cost};

use ofp_core::model::Sample;

use super::Job;
use super::account::{Account, Grade, Key, key};
use super::attempt::{Attempt, changes};
use super::preview::Part;
use crate::commands::Outcome;
use crate::edit::{self, Change};
use crate::index::local_path;
use crate::judge::{Analysis, Entry};
use crate::number::exact;
use crate::output::{self, BOLD, GREEN, YELLOW, count};
use crate::report::wording::{self, Fact};
use crate::testing::{self, TestChanges};
use crate::withdrawn;
use crate::workspace::{Drafts, Workspace};

/// The outcome of a command so far.
pub struct Ledger {
    accounts: Vec<Account>,
    /// How many rounds it has taken in.
    rounds: usize,
    /// Every source file, as the command found it.
    sources: Drafts,
    changes: BTreeMap<PathBuf, Change>,
    /// How the crate's own tests did with the fixes, if they were run.
    tests: Option<TestChanges>,
    dry_run: bool,
    says_all: bool,
    only_serious: bool,
}

/// What a scan of a fixed function says is wrong with it.
fn remains(entry: &Entry) -> Option<String> {
    let finding = entry.diagnosis.finding()?;
    let number = |value| exact(value, finding.float);
    let inputs = Vec::from_iter(
        finding
            .arguments
            .iter()
            .take(8)
            .map(|it| format!("{} = {}", it.name, number(it.value))),
    );
    (finding.severity == Severity::Serious).then(|| match entry.reproducers.first() {
        Some((it, _)) if it.is_a_claim() => format!("`{}` is decided by rounding", it.line()),
        Some((it, _)) => format!(
            "`{}` gives {} where {} is right",
            it.line(),
            number(it.got),
            number(it.truth)
        ),
        None => format!("it is wrong at {}", inputs.join(", ")),
    })
}

/// The median time of the arithmetic in the ordinary calls of a function.
fn cost(analysis: &Analysis<'_>, function: usize) -> Option<f64> {
    let own = analysis
        .record
        .traces
        .iter()
        .filter(|it| it.frames[0] as usize == function && !it.is_history);
    let ordinary = own.filter(|it| it.samples.iter().any(Sample::is_own));
    let mut costs = Vec::from_iter(ordinary.map(trace_cost).filter(|it| *it > 0.0));
    costs.sort_by(f64::total_cmp);
    costs.get(costs.len().saturating_sub(1) / 2).copied()
}

fn effects(fix: &Attempt<'_>, says_all: bool) -> Vec<Fact> {
    let effect = match &fix.search.tally {
        Some(tally) if tally.wrong > 1 => format!(
            "{} of {} that were seriously wrong are now right",
            tally.mended,
            count(tally.wrong, "sampled result")
        ),
        Some(_) if fix.search.mended.is_empty() => "it now decides as exact arithmetic does".into(),
        Some(_) => "the reported call is now right".into(),
        None => wording::effect(fix.entry.diagnosis.finding(), &fix.repair),
    };
    let edited = fix.search.functions().find(|it| *it != fix.entry.function);
    let edited = edited.map(|it| local_path(&fix.analysis.record.functions[it].path));
    let mut notes = Vec::from_iter(edited.map(|it| format!("the fix is in `{it}`")));
    notes.extend(fix.remarks.iter().filter(|_| says_all).cloned());
    if !fix.spellings[0].tests.first().is_some_and(|it| it.is_kept) {
        notes.push("no regression test was added, since OFP cannot call it".into());
    }
    let pinned = fix.pinned.iter();
    notes.extend(pinned.map(|(test, pin)| format!("update the test {test}: {pin}")));
    let notes = notes.into_iter().map(|it| ("note", it));
    [("effect", effect)].into_iter().chain(notes).collect()
}

impl Ledger {
    /// For the first round's job.
    pub fn new(job: &Job<'_>) -> Self {
        let files = job.analyses.iter().flat_map(|it| &it.sources.files);
        Self {
            accounts: Vec::new(),
            rounds: 0,
            sources: files.map(|it| (it.path.clone(), it.text.clone())).collect(),
            changes: BTreeMap::new(),
            tests: None,
            dry_run: job.dry_run,
            says_all: job.verbose || job.was_named,
            only_serious: job.only_serious && !job.was_named,
        }
    }

    /// Whether there is any fix so far.
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    /// The source files with the fixes so far.
    pub fn drafts(&self) -> Drafts {
        let changed = self
            .changes
            .iter()
            .filter_map(|(path, it)| Some((path.clone(), it.after.clone()?)));
        self.sources.clone().into_iter().chain(changed).collect()
    }

    /// What a file held before any fix, if one has changed it.
    pub(super) fn original(&self, path: &Path) -> Option<&str> {
        self.changes.get(path)?.before.as_deref()
    }

    /// The account of a function, if a round has met it.
    pub(super) fn find(&self, key: &Key) -> Option<&Account> {
        self.accounts.iter().find(|it| it.key == *key)
    }

    fn account(&mut self, fix: &Attempt<'_>) -> &mut Account {
        let key = key(fix.package, fix.analysis, fix.entry.function);
        let at = self
            .accounts
            .iter()
            .position(|it| it.key == key)
            .unwrap_or(self.accounts.len());
        let file = fix.analysis.workspace.show(&fix.file.path);
        self.accounts
            .extend((at == self.accounts.len()).then(|| Account {
                key,
                file,
                ..Account::default()
            }));
        &mut self.accounts[at]
    }

    /// Takes in a round, and returns whether it changed anything. `callers` had only their callees' findings.
    pub(super) fn note_round(
        &mut self,
        fixes: &[Attempt<'_>],
        callers: &[Attempt<'_>],
        tests: Option<TestChanges>,
    ) -> bool {
        let (new, says_all) = (changes(fixes.iter(), false), self.says_all);
        // A test that an earlier fix has outdated would now seem to have failed all along.
        let tests = tests.filter(|_| self.accounts.iter().all(|it| it.pinned == 0));
        self.rounds += 1;
        let round = self.rounds;
        for caller in callers {
            self.account(caller).is_watched |= caller.runs_one_of(fixes);
        }
        for fix in fixes {
            if fix.analysis.is_scan
                && self.changes.is_empty()
                && !self.dry_run
                && (fix.is_live() || fix.repair.patch.is_some() || fix.before.is_some())
            {
                withdrawn::note(
                    fix.analysis,
                    fix.entry,
                    fix.remarks
                        .first()
                        .filter(|_| !fix.is_live())
                        .map(String::as_str),
                );
            }
            let account = self.account(fix);
            account.is_listed = true;
            let relied_on = fix.relies_on(fixes).into_iter();
            (account.relies_on)
                .extend(relied_on.map(|it| key(it.package, it.analysis, it.entry.function)));
            account.is_seen_mended |= fix.is_seen_mended || fix.search.is_covered;
            account.is_watched |= fix.is_live() || fix.runs_one_of(fixes);
            account.refusals = fix
                .remarks
                .iter()
                .filter(|_| !fix.is_live())
                .cloned()
                .collect();
            if fix.is_live() {
                account.effects.extend(effects(fix, says_all));
                account.parts.extend(Part::of(fix, round));
                account.left = fix.left.clone();
                if account.costs.is_empty() && !fix.rewritten.is_empty() {
                    account.costs.extend(cost(fix.analysis, fix.entry.function));
                }
                account.pinned += fix.pinned.len();
            }
        }
        let has_changed = !new.is_empty();
        for change in new {
            let first = self
                .changes
                .entry(change.path.clone())
                .or_insert(change.clone());
            first.after = change.after;
        }
        self.tests = tests.or(self.tests.take());
        has_changed
    }

    /// The functions of each package that the next scan is to judge.
    pub fn watched(&self, analyses: &[Analysis<'_>]) -> Vec<Vec<usize>> {
        let of = |(package, analysis): (usize, &Analysis<'_>)| {
            let is_watched = |&function: &usize| {
                let mut named = self.accounts.iter().filter(|it| {
                    it.is_watched && it.key.1 == analysis.record.functions[function].path
                });
                named.any(|it| it.key == key(package, analysis, function))
            };
            (0..analysis.record.functions.len())
                .filter(is_watched)
                .collect()
        };
        analyses.iter().enumerate().map(of).collect()
    }

    /// Takes in a scan of those.
    pub fn note_rescan(&mut self, analyses: &[Analysis<'_>]) {
        for account in self.accounts.iter_mut().filter(|it| it.is_watched) {
            let (package, analysis) = (account.key.0, &analyses[account.key.0]);
            let entry = analysis
                .entries
                .iter()
                .find(|it| key(package, analysis, it.function) == account.key);
            // A function that is left with no arithmetic is not listed.
            account.remains = entry.and_then(remains);
            account.costs.extend(
                entry
                    .filter(|_| !account.costs.is_empty())
                    .and_then(|it| cost(analysis, it.function)),
            );
            let unseen = entry.filter(|it| it.diagnosis.verdict == Verdict::NotAnalysed);
            match unseen.map(|it| it.diagnosis.reason.clone().unwrap_or_default()) {
                Some(_) if account.is_seen_mended => account.effects.push(("note", "that is from the sample alone, since a scan cannot analyse all of the fixed code".into())),
                Some(why) => account.remains = Some(format!("unknown, since the fixed code was not analysed: {why}")),
                None => {}
            }
            (account.is_clean, account.is_watched) = (account.remains.is_none(), false);
        }
    }

    /// Writes the files, or shows them, and prints a few lines for each function and a summary.
    pub fn close(mut self, workspace: &Workspace) -> Result<Outcome> {
        let mut changes = Vec::from_iter(std::mem::take(&mut self.changes).into_values());
        for package in &workspace.packages {
            testing::switch_on(package, &mut changes)?
                .iter()
                .for_each(output::warn);
        }
        edit::carry_out(workspace, changes, self.dry_run)?;
        let verbs = match self.dry_run {
            true => ["would fix", "would partly fix", "not fixed"],
            false => ["fixed", "partly fixed", "not fixed"],
        };
        let mut listed = Vec::from_iter(self.accounts.iter().filter(|it| it.is_listed));
        listed.sort_by_key(|it| it.grade());
        let mut counts = [0; 3];
        for account in listed {
            let line = |(label, text): Fact| match label {
                "effect" | "no fix" => text,
                _ => format!("{label}: {text}"),
            };
            let lines = Vec::from_iter(account.facts(self.says_all).into_iter().map(line));
            let (grade, path) = (account.grade(), local_path(&account.key.1));
            let style = if grade == Grade::Fixed { GREEN } else { YELLOW };
            let (verb, file) = (verbs[grade as usize], &account.file);
            output::paragraph(
                &format!("{style}{verb}{style:#} `{path}` in {file}"),
                &lines,
            );
            counts[grade as usize] += 1;
        }
        self.tests.iter().for_each(TestChanges::print_unjudged);
        output::say(format_args!(
            "{BOLD}{}{BOLD:#} {}",
            self.tally(counts),
            self.next(counts[0] + counts[1])
        ));
        Ok(Outcome::Done)
    }

    fn tally(&self, [fixed, partly, not]: [usize; 3]) -> String {
        let done = if self.dry_run { "to fix" } else { "fixed" };
        let others = [(partly, "partly"), (not, "not")]
            .into_iter()
            .filter(|it| it.0 > 0);
        match fixed + partly + not {
            0 if self.only_serious => "There is no serious finding to fix.".into(),
            0 => "There is no finding to fix.".into(),
            _ => format!(
                "{} {done}{}.",
                count(fixed, "function"),
                String::from_iter(others.map(|(number, word)| format!(", {number} {word}")))
            ),
        }
    }

    fn next(&self, changed: usize) -> String {
        let pinned: usize = self.accounts.iter().map(|it| it.pinned).sum();
        match (changed, pinned, &self.tests) {
            (0, ..) => "Nothing changed.".into(),
            _ if self.dry_run => "Nothing was written.".into(),
            (_, 0, Some(tests)) if tests.is_conclusive() => {
                tests.summary() + " Next: read the diff, and commit."
            }
            (_, 0, Some(tests)) => tests.summary() + " Next: run `cargo test`, and commit.",
            (_, 0, None) => "Next: run `cargo test`, and commit.".into(),
            _ => format!(
                "Next: update the wrong value in {}, and commit.",
                count(pinned, "test")
            ),
        }
    }
}
