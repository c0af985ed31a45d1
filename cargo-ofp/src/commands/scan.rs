//! `cargo ofp scan`: tests, reports on and fixes a crate that has no attribute and no dependency.

use anyhow::Result;

use super::Outcome;
use super::fix::{self, Job, Ledger, OwnTests};
use crate::arguments::{self, CargoOptions};
use crate::judge::{self, Analysis};
use crate::output::{self, problem};
use crate::scan::Scan;
use crate::scratch::Trial;
use crate::testing::Suite;
use crate::workspace::Workspace;

/// How many times a function is fixed in one run, each time for what a scan of the last shows.
const ROUNDS: usize = 3;

struct Command<'a> {
    options: &'a arguments::Scan,
    cargo: &'a CargoOptions,
    suite: Suite,
}

impl Command<'_> {
    /// Records a workspace, and judges nothing yet.
    fn scan<'w>(&self, workspace: &'w Workspace) -> Result<(Scan<'w>, Vec<Analysis<'w>>)> {
        let (options, word) = (self.options, self.options.report.function.as_deref());
        let tests = (&self.suite, options.timeout.limit);
        let (scan, packages) = Scan::run(workspace, self.cargo, tests, word, !options.no_drive)?;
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
        let options = self.options;
        let mut trial = Trial::new(workspace, self.cargo, options.timeout.limit, true)?;
        trial.will_write = !options.dry_run && !workspace.has_drafts();
        let suite = scan.buildable(&self.suite);
        let replay = |suite: &Suite| scan.replay(suite, analyses);
        then(&Job {
            workspace,
            analyses,
            trial: &trial,
            was_named: options.report.function.is_some(),
            only_serious: true,
            is_rescanned: true,
            dry_run: options.dry_run,
            verbose: options.report.verbose,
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

    /// Scans the functions that the fixes so far bear on. With `may_fix`, it fixes what remains, and
    /// returns whether that changed anything.
    fn again(&self, ledger: &mut Ledger, may_fix: bool) -> Result<bool> {
        output::status("Scanning", "the fixed functions again");
        let workspace = Workspace::with_drafts(self.cargo, &ledger.drafts())?;
        let (scan, mut analyses) = self.scan(&workspace)?;
        (analyses.iter_mut()).for_each(|it| it.was_named = self.options.report.function.is_some());
        let chosen = ledger.watched(&analyses);
        let analyses = judge::judge_chosen(analyses, chosen);
        ledger.note_rescan(&analyses);
        Ok(
            may_fix
                && self.with_job(&workspace, &scan, &analyses, |job| fix::round(job, ledger))?,
        )
    }
}

/// Runs the command.
pub fn run(
    workspace: &Workspace,
    options: &arguments::Scan,
    cargo: &CargoOptions,
) -> Result<Outcome> {
    let command = Command {
        options,
        cargo,
        suite: Suite::chosen(&options.tests),
    };
    let (scan, analyses) = command.scan(workspace)?;
    let analyses = judge::judge(analyses, options.report.function.as_deref())?;
    if analyses
        .iter()
        .all(|analysis| analysis.unrecorded.is_some())
    {
        return Err(problem(
            "no test calls a function that does float arithmetic",
            "add one that does, with ordinary inputs; or turn on the features that hold them",
        ));
    }
    if !options.fix {
        return super::report::present(workspace, &analyses, &options.report);
    }
    let (mut has_changed, mut ledger) = command.with_job(workspace, &scan, &analyses, |job| {
        let mut ledger = Ledger::new(job);
        Ok((fix::round(job, &mut ledger)?, ledger))
    })?;
    // The next scan takes the same copy, and its lock.
    drop((analyses, scan));
    for round in 1..=ROUNDS {
        has_changed = has_changed && command.again(&mut ledger, round < ROUNDS)?;
    }
    ledger.close(workspace)
}
