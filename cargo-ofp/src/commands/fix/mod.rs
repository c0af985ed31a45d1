//! `scan --fix` and `repair --inline`: edits the functions themselves, and keeps what passes.
//!
//! One *round* fixes each function once. A rewrite of its source is sought first, and where none
//! mends it the engine derives a cure. The ledger gathers the rounds, and writes the files.

mod account;
mod attempt;
mod build;
mod compare;
mod ledger;
mod preview;
mod search;
mod tally;
mod trial;

use anyhow::Result;
use ofp_core::engine::Severity;
use rayon::prelude::*;

use self::attempt::{Attempt, Stage};
pub use self::ledger::Ledger;
pub use self::preview::Preview;
use crate::judge::{Analysis, Entry, is_accepted};
use crate::progress::Progress;
use crate::scratch::Trial;
use crate::testing::blame::Replay;
use crate::testing::{Results, Suite};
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
    /// Whether another scan will show what the fixes leave.
    pub is_rescanned: bool,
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

/// Fixes each function once, and returns whether that changed any.
pub fn round(job: &Job<'_>, ledger: &mut Ledger) -> Result<bool> {
    let (mut fixes, mut callers) = attempts(job);
    let tests = loop {
        search::run(job, &mut fixes)?;
        derive(&mut fixes);
        if !job.is_rescanned {
            let left = Vec::from_iter(callers.drain(..).filter(|it| it.is_left_by(&fixes)));
            fixes.extend(left);
            derive(&mut fixes);
        }
        let tests = trial::settle(job, &mut fixes)?;
        if fixes.iter().all(|it| it.stage == Stage::Tried)
            && compare::withdraw_harmful(job, &mut fixes)? == 0
        {
            break tests;
        }
    };
    Ok(ledger.note_round(&fixes, &callers, tests))
}

/// The functions that are to be fixed, and those whose finding is a callee's.
fn attempts<'a>(job: &Job<'a>) -> (Vec<Attempt<'a>>, Vec<Attempt<'a>>) {
    let is_wanted = |analysis: &Analysis<'_>, entry: &Entry| {
        let function = &analysis.record.functions[entry.function];
        let takes_minor = (job.was_named || !job.only_serious && !analysis.policy.serious)
            && !job.workspace.has_drafts();
        let counts = entry
            .diagnosis
            .finding()
            .is_some_and(|it| takes_minor || it.severity == Severity::Serious);
        counts && !is_accepted(function) && function.options.patch.is_none()
    };
    let of = |(package, analysis): (usize, &'a Analysis<'a>)| {
        let wanted = analysis
            .entries
            .iter()
            .filter(move |it| is_wanted(analysis, it));
        wanted.map(move |entry| Attempt::new(package, analysis, entry))
    };
    let all = job.analyses.iter().enumerate().flat_map(of);
    all.partition(|it| job.was_named || it.analysis.inherited_from(it.entry).is_none())
}

/// Asks the engine for the fixes that no rewrite has made.
fn derive(fixes: &mut [Attempt<'_>]) {
    let open = Vec::from_iter(fixes.iter_mut().filter(|it| it.stage != Stage::Tried));
    Progress::show("Fixing", open.len(), |progress| {
        open.into_par_iter()
            .with_max_len(1)
            .for_each(|fix| progress.step(&fix.function().path, || fix.derive()));
    });
    for index in 0..fixes.len() {
        let (earlier, [fix, later @ ..]) = fixes.split_at_mut(index) else {
            continue;
        };
        if std::mem::replace(&mut fix.stage, Stage::Tried) != Stage::Tried {
            fix.spell(&Vec::from_iter(earlier.iter().chain(&*later)));
        }
    }
}
