//! Scans a workspace, and fixes what the scan finds, for each command that does so.

use std::time::Duration;

use anyhow::Result;
use ofp_core::model::Record;

use super::fix::{self, Job, Ledger, OwnTests};
use crate::arguments::{Calls, CargoOptions};
use crate::index::select::Choice;
use crate::judge::{self, Analysis};
use crate::output;
use crate::scan::{Prepared, Program, Request, Scan};
use crate::scratch::Trial;
use crate::testing::Suite;
use crate::workspace::Workspace;

/// How many times a function is fixed in one run, each time for what a scan of the last shows.
const ROUNDS: usize = 3;

/// A scan, and what it has of each package.
pub type Scanned<'w> = (Scan<'w>, Vec<Analysis<'w>>);

/// How to scan and fix.
pub struct Scanner<'a> {
    /// The options for cargo.
    pub cargo: &'a CargoOptions,
    /// The tests to record, and to try fixes on.
    pub suite: Suite,
    /// The user's limit for them.
    pub timeout: Option<Duration>,
    /// Whether functions are called as no test calls them.
    pub drives: bool,
    /// The functions that the user asks about.
    pub choice: Choice,
    /// A program to record in place of the tests. It is run once, and not again after a fix.
    pub program: Option<Program>,
    /// Calls of which the user has said that the result is wrong.
    pub reported: Option<Record>,
    /// Whether fixes are only shown.
    pub dry_run: bool,
    /// Whether every remark on them is printed.
    pub verbose: bool,
}

impl<'a> Scanner<'a> {
    /// For every function, with these calls.
    pub fn new(cargo: &'a CargoOptions, calls: &Calls) -> Self {
        Self {
            cargo,
            suite: Suite::chosen(&calls.tests),
            timeout: calls.timeout.limit,
            drives: !calls.no_drive,
            choice: Choice::default(),
            program: None,
            reported: None,
            dry_run: true,
            verbose: false,
        }
    }

    /// Reads the source, and builds nothing yet.
    pub fn prepare(&self, workspace: &Workspace) -> Result<Prepared> {
        // A fix moves the lines that the choice goes by.
        let (all, drives) = (Choice::default(), self.drives.then_some(self.cargo));
        let choice = if workspace.has_drafts() {
            &all
        } else {
            &self.choice
        };
        Prepared::new(workspace, drives, choice)
    }

    /// Records a workspace, and judges nothing yet.
    pub fn scan<'w>(&self, workspace: &'w Workspace) -> Result<Scanned<'w>> {
        self.record(workspace, self.prepare(workspace)?)
    }

    /// The same once it is prepared.
    pub fn record<'w>(&self, workspace: &'w Workspace, prepared: Prepared) -> Result<Scanned<'w>> {
        let is_first = !workspace.has_drafts();
        let request = Request {
            cargo: self.cargo,
            suite: &self.suite,
            timeout: self.timeout,
            program: self.program.as_ref().filter(|_| is_first),
            reported: self.reported.as_ref().filter(|_| is_first),
        };
        let (scan, packages) = Scan::run(workspace, prepared, &request)?;
        let packages = workspace.packages.iter().zip(packages);
        let analyses = packages.map(|(package, sources)| scan.analysis(package, sources));
        let analyses = analyses.collect::<Result<_>>()?;
        Ok((scan, analyses))
    }

    /// Has `then` do the job of fixing what a scan found.
    fn with_job<T>(
        &self,
        workspace: &Workspace,
        scan: &Scan<'_>,
        analyses: &[Analysis<'_>],
        then: impl FnOnce(&Job<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut trial = Trial::new(workspace, self.cargo, self.timeout, true)?;
        trial.will_write = !self.dry_run && !workspace.has_drafts();
        let suite = scan.buildable(&self.suite);
        let replay = |suite: &Suite| scan.replay(suite, analyses);
        then(&Job {
            workspace,
            analyses,
            trial: &trial,
            was_named: self.choice.is_named(),
            only_serious: true,
            is_rescanned: true,
            dry_run: self.dry_run,
            verbose: self.verbose,
            tests: Some(OwnTests {
                suite: &suite,
                baseline: &|| scan.baseline(&trial, &suite),
                replay: &replay,
            }),
            rebuild: scan
                .drives()
                .then_some(&|changes| scan.build_changed(changes)),
        })
    }

    /// Fixes the functions that have been judged. Nothing is written until the ledger is closed.
    pub fn fix(&self, workspace: &Workspace, (scan, analyses): Scanned<'_>) -> Result<Ledger> {
        let (mut has_changed, mut ledger) = self.with_job(workspace, &scan, &analyses, |job| {
            let mut ledger = Ledger::new(job);
            Ok((fix::round(job, &mut ledger)?, ledger))
        })?;
        // The next scan takes the same copy, and its lock.
        drop((analyses, scan));
        for round in 1..=ROUNDS {
            has_changed = has_changed && self.again(&mut ledger, round < ROUNDS)?;
        }
        Ok(ledger)
    }

    /// Scans the functions that the fixes so far bear on. With `may_fix`, it fixes what remains, and
    /// returns whether that changed anything.
    fn again(&self, ledger: &mut Ledger, may_fix: bool) -> Result<bool> {
        output::status("Scanning", "the fixed functions again");
        let workspace = Workspace::with_drafts(self.cargo, &ledger.drafts())?;
        let (scan, mut analyses) = self.scan(&workspace)?;
        (analyses.iter_mut()).for_each(|it| it.was_named = self.choice.is_named());
        let chosen = ledger.watched(&analyses);
        let analyses = judge::judge_chosen(analyses, chosen);
        ledger.note_rescan(&analyses);
        Ok(
            may_fix
                && self.with_job(&workspace, &scan, &analyses, |job| fix::round(job, ledger))?,
        )
    }
}
